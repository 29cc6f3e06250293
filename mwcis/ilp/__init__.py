"""The paper's integer programs on SCIP: one shared model, and a file for each formulation.

Only a solve loads SCIP. It may import `search` and all below that.
"""

FORMULATIONS = ("backes", "gsec", "dcut", "cohen", "cohen+gsec")
