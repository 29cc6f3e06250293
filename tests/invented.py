"""An invented human and mouse: resources in the real layouts, and the files of the manual."""

import gzip
import shutil
from pathlib import Path

import numpy as np
import pandas as pd

GENES = [f"GENE{i}" for i in range(80)]
# Symbol, previous symbols and aliases.
HUMAN = [
    *((gene, "", "") for gene in GENES),
    ("TP53", "", "p53|SHARED"),
    ("MCM2", "", ""),
    ("MCM7", "MCM2|CDC47", "SHARED"),
    ("AR", "", ""),
    ("AREG", "SDGF", "AR|CDC47"),
    ("INS", "", ""),
    ("CXCL8", "IL8", ""),
]
MOUSE = {"TP53": ["Trp53"], "INS": ["Ins1", "Ins2"], "CXCL8": []}
REGULONS = {
    "TP53": [*GENES[:10], "INS", "IL8"],
    "AR": GENES[10:40],
    "AP1": [*GENES[38:80], "SDGF", "MCM2", "MCM7", "hsa-miR-1", "TP53"],
}


def tabs(rows):
    return "".join("\t".join(map(str, row)) + "\n" for row in rows).encode()


def official_files():
    hgnc = [["symbol", "prev_symbol", "alias_symbol", "entrez_id", "ensembl_gene_id"]]
    ncbi = [["#tax_id", "GeneID", "Symbol", "Synonyms", "dbXrefs"]]
    mgi = [["DB Class Key", "NCBI Taxon ID", "Symbol", "EntrezGene ID"]]
    proteins = [["#string_protein_id", "preferred_name", "annotation"]]
    for i, (symbol, previous, aliases) in enumerate(HUMAN):
        hgnc.append([symbol, f'"{previous}"', f'"{aliases}"', 1000 + i, f"ENSG{i:011}"])
        mgi.append([i, 9606, "outdated", 1000 + i])
        proteins.append([f"9606.ENSP{i:011}", {"CXCL8": "IL8"}.get(symbol, symbol), 'a 5" end'])
        for j, name in enumerate(MOUSE.get(symbol, [symbol.title()])):
            number = 500_000 + 2 * i + j
            ncbi.append([10090, number, name, "-", f"MGI:MGI:{number}|Ensembl:ENSMUSG{number:011}"])
            mgi.append([i, 10090, "outdated", number])
    pairs = [(i, i + 1, 900) for i in range(len(HUMAN) - 1)] + [(0, 40, 400)]
    links = [
        f"9606.ENSP{a:011} 9606.ENSP{b:011} {score}\n"
        for u, v, score in pairs
        for a, b in ((u, v), (v, u))
    ]
    arcs = [f"{tf},{gene},1.0,CollecTRI:7,PMID\n" for tf in REGULONS for gene in REGULONS[tf]]
    yeast = [f"4932.YAL{i:03}W" for i in range(20)]
    header = "protein1 protein2 combined_score\n"
    packed = {
        "Mus_musculus.gene_info.gz": tabs(ncbi),
        "9606.protein.info.v12.0.txt.gz": tabs(proteins),
        "9606.protein.links.v12.0.txt.gz": (header + "".join(links)).encode(),
        "4932.protein.info.v12.0.txt.gz": tabs(
            [proteins[0], *([name, f"CDC{i}", ""] for i, name in enumerate(yeast))]
        ),
        "4932.protein.links.v12.0.txt.gz": (
            header + "".join(f"{yeast[0]} {other} 800\n" for other in yeast[1:])
        ).encode(),
    }
    return {name: gzip.compress(content, mtime=0) for name, content in packed.items()} | {
        "hgnc_complete_set.txt": tabs(hgnc),
        "HOM_MouseHumanSequence.rpt": tabs(mgi),
        "CollecTRI_regulons.csv": "".join(
            ["source,target,weight,references,sign_decision\n", *arcs]
        ).encode(),
        "h.all.v2025.1.Hs.symbols.gmt": tabs([["DAMAGE", "", "p53", *GENES[:10]]]),
        "ReactomePathways.gmt.zip": tabs([["Repair", "", *GENES[:9]], ["Other", "", *GENES[20:]]]),
    }


def write_mirror(folder):
    folder.mkdir()
    for name, content in official_files().items():
        (folder / name).write_bytes(content)


def write_users_files():
    """In the present folder. The first ten genes rise, which are the targets of TP53."""
    rng, genes = np.random.default_rng(0), pd.Index(GENES, name="gene")
    rises = np.arange(len(genes)) < 10

    def save(frame, name, **form):
        frame.to_csv(name, sep="," if name.endswith(".csv") else "\t", **form)

    edges = pd.DataFrame({"source": GENES[:-1], "target": GENES[1:]})
    save(edges.assign(sign=1), "network.tsv", index=False)
    save(edges.assign(weight=rng.normal(size=len(edges))), "edges.tsv", index=False)
    save(edges, "edges.txt", index=False, header=False)
    p = np.where(rises, 1e-8, 1) * rng.random(len(genes))
    results = pd.DataFrame({"logFC": rng.normal(3 * rises), "pvalue": p}, genes)
    save(results, "results.csv")
    save(results["logFC"], "nodes.txt", header=False)
    save(results.rename(index=str.title), "mouse.csv")
    save(results[:20].set_axis(pd.Index([f"CDC{i}" for i in range(20)], name="gene")), "yeast.csv")
    Path("tables").mkdir()
    for copy in "expression.csv", "airway_deseq2.csv", "tables/day1.csv", "tables/day2.csv":
        shutil.copy("results.csv", copy)
    shutil.copy("network.tsv", "human_network.tsv")

    markers = {
        "p_val": 1e-9,
        "avg_log2FC": 2.0,
        "p_val_adj": 1e-5,
        "cluster": np.repeat([0, 1], 10),
    }
    save(pd.DataFrame(markers, genes[:20]), "markers.csv")
    sides = {"neg|p-value": 1 - p / 2, "neg|lfc": 1.0, "pos|p-value": p / 2, "pos|lfc": 1.0}
    save(pd.DataFrame(sides, genes.rename("id")), "screen.gene_summary.txt")
    Path("hits.txt").write_text("\n".join(GENES[:10]))
    Path("library.txt").write_text("\n".join(GENES))

    samples, is_case = pd.Index([f"s{i}" for i in range(12)], name="sample"), np.arange(12) % 2
    pairs = ["ABCDEF"[i // 2] for i in range(12)]
    save(pd.DataFrame(rng.normal(8, size=(len(genes), 12)), genes, samples), "matrix.tsv")
    save(pd.Series(np.where(is_case, "tumour", "normal"), samples, name="group"), "groups.csv")
    save(pd.Series(pairs, samples, name="block"), "patients.csv")
    counts = rng.poisson(
        rng.integers(100, 900, (len(genes), 1)) * (1 + 4 * np.outer(rises, is_case))
    )
    save(pd.DataFrame(counts, genes, samples), "counts.csv")
    sheet = {"dex": np.where(is_case, "treated", "control"), "celltype": pairs}
    sheet |= {"age": [34, 51, 47, 62, 58, 39, 45, 70, 66, 43, 55, 49], "batch": list("xxyy" * 3)}
    save(pd.DataFrame(sheet, samples), "samples.csv")
