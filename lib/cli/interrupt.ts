import { showStatus } from '../terminal/messages';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/**
 * Lets `work` remove its temporary files after Ctrl-C, and then dies of that signal, as shells
 * expect. A second signal kills at once.
 */
export async function interruptibly<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const controller = new AbortController();
  const stopListening = (): void => SIGNALS.forEach((name) => process.off(name, onSignal));
  const onSignal = (name: NodeJS.Signals): void => {
    stopListening();
    controller.abort(name);
  };
  for (const name of SIGNALS) process.on(name, onSignal);
  try {
    return await work(controller.signal);
  } finally {
    stopListening();
    showStatus('');
    if (controller.signal.aborted) process.kill(process.pid, controller.signal.reason as string);
  }
}
