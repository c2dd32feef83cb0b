"""A MkDocs hook that lets the theme's search run from file://, with no network.

A browser starts no worker from a local file, and the theme would fetch a stand-in from a CDN. A
worker may start from a blob, though, so this writes a script that holds the worker's source.
"""

import json
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.plugins import event_priority

# The theme leaves its CDN out if a script has "iframe-worker" in its name.
SCRIPT = "assets/in-place-of-iframe-worker.js"
TEMPLATE = """if (location.protocol === "file:") {
  window.Worker = class extends Worker {
    constructor() { super(URL.createObjectURL(new Blob([%s], {type: "text/javascript"}))); }
  };
}
"""


@event_priority(100)
def on_config(config: MkDocsConfig) -> None:
    config.extra["polyfills"] = [SCRIPT]


def on_post_build(config: MkDocsConfig) -> None:
    site = Path(config.site_dir)
    [worker] = site.glob("assets/javascripts/workers/search.*.js")
    script = TEMPLATE % json.dumps(worker.read_text(encoding="utf-8"))
    (site / SCRIPT).write_text(script, encoding="utf-8")
