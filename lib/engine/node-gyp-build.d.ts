declare module 'node-gyp-build' {
  function load(packageRoot: string): unknown;
  namespace load {
    /** The file that `load` would load. */
    function path(packageRoot: string): string;
  }
  export = load;
}
