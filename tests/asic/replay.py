"""Stands in for LibreLane, and replays what a real run of ours left after each step. `record` makes that file.

REPLAY in the environment is JSON: `metrics` to change, the `densest` floorplan that routes, and a step to `fail_at`
or to `wait_at`.
"""

import gzip
import json
import os
import re
import sys
import time
from pathlib import Path

RECORDING = Path(__file__).with_name("real_run.json.gz")
CORE = {"core": "pncc-enc-v4", "preset": "small"}


def slug(step):
    return step.lower().replace(".", "-")


def record(run_folder):
    """Of a routed run of CORE: metrics, timing reports, the final netlist, and each net's capacitance."""
    run, steps = Path(run_folder, "runs/run"), {}
    for folder in sorted(run.glob("[0-9]*-*")):
        state = json.loads((folder / "state_out.json").read_text().replace(f"{run}/", "RUN/"))
        files = {str(path.relative_to(folder)): path.read_text() for path in folder.glob("*/period.rpt")}
        steps[folder.name.partition("-")[2]] = {"state": state, "files": files}
    contents = {}
    for state in (steps[step]["state"] for step in ("ldpcgen-timing", "netgen-lvs")):
        contents[state["nl"]] = (run / state["nl"].removeprefix("RUN/")).read_text()
        spef = state["spef"]["nom_*"]
        lines = re.findall(r"^\*(?:C_UNIT .*|D_NET .*|\d+ \S+)$", (run / spef.removeprefix("RUN/")).read_text(), re.M)
        contents[spef] = "\n".join(lines)
    RECORDING.write_bytes(gzip.compress(json.dumps({"steps": steps, "contents": contents}).encode(), mtime=0))


def recording():
    return json.loads(gzip.decompress(RECORDING.read_bytes()))


def replay(words):
    real, wishes = recording(), json.loads(os.environ.get("REPLAY", "{}"))
    flow, run = json.loads(Path("config.json").read_text())["meta"]["flow"], Path("runs/run").absolute()
    first, last = (flow.index(words[words.index(flag) + 1]) for flag in ("--from", "--to"))
    for number, step in list(enumerate(flow, 1))[first : last + 1]:
        # A step that the real run did not have leaves what the one before it left.
        latest = next(slug(each) for each in reversed(flow[:number]) if slug(each) in real["steps"])
        folder, kept = run / f"{number:02}-{slug(step)}", real["steps"][latest]
        folder.mkdir(parents=True)
        if step == wishes.get("fail_at"):
            (folder / "step.log").write_text(wishes["log"])
            sys.exit(2)
        if step == wishes.get("wait_at"):
            print("docker run --rm --name our-container image", flush=True)
            Path(wishes["pid_file"]).write_text(str(os.getpid()))
            time.sleep(60)
        text = json.dumps(kept["state"])
        views = {
            f"views/{name}": real["contents"].get(f"RUN/{name}", name) for name in re.findall(r'"RUN/([^"]+)"', text)
        }
        for path, content in [
            *((run / n, c) for n, c in views.items()),
            *((folder / n, c) for n, c in kept["files"].items()),
        ]:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(content.replace(*wishes.get("replace", ("", ""))))
        state = json.loads(text.replace("RUN/", f"{run}/views/"))
        state["metrics"] |= wishes.get("metrics", {})
        if float(re.search(r"density-([\d.]+)", Path.cwd().name)[1]) > wishes.get("densest", 1):
            state["metrics"]["ldpcgen__overflow"] = 12
        (folder / "state_out.json").write_text(json.dumps(state))


if __name__ == "__main__":
    record(sys.argv[2]) if sys.argv[1] == "record" else replay(sys.argv)
