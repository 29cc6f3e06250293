"""The paper's integer programs, on SCIP. Importing a module of this package loads SCIP."""
