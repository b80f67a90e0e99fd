// A `.lazy.ts` module is built into a file of its own, so that only the calls that use it pay for loading it.
// That file has a copy of whatever it imports, so it must share no state with the rest through a module's variables.

export interface Lazy<Module> {
  load(): Promise<Module>;
  /** For code that cannot wait. Throws unless `load` has finished or `provide` was called. */
  readonly module: Module;
  /** For an entry point that imports the module itself. */
  provide(module: Module): void;
}

export function lazy<Module>(name: string, importModule: () => Promise<Module>): Lazy<Module> {
  let loaded: Module | undefined;
  return {
    async load() {
      loaded ??= await importModule();
      return loaded;
    },
    get module() {
      if (loaded === undefined) throw new Error(`${name} was used before it was loaded.`);
      return loaded;
    },
    provide(module) {
      loaded = module;
    },
  };
}
