#!/usr/bin/env node
// The `burr` command. It joins the library's commands and the benchmark, which do not know each other.
import { addBenchCommand } from '../bench/command';
import { main } from '../lib/cli/main';

main(addBenchCommand);
