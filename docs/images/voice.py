"""Draws voice.svg, the README's picture, from a simulation of examples/voice.toml: `python docs/images/voice.py`."""

import tempfile
from pathlib import Path

import hdlgen
from hdlgen.export.charts import templates
from hdlgen.export.datasheet.diagram import diagram_of
from hdlgen.export.datasheet.passages import filters_of
from hdlgen.export.datasheet.responses import detail_charts, response_chart
from hdlgen.export.datasheet.steps import steps_of
from hdlgen.verify import verify

HERE = Path(__file__).parent
# It has a ground of its own, because a picture cannot know the colour of the page that it is on.
PICTURE = """{% from "chart.html" import plot, swatch %}
<svg xmlns="http://www.w3.org/2000/svg" width="860" height="396" viewBox="0 0 860 396" role="img"
 color="#1f2328" fill="#1f2328" font-family="system-ui, sans-serif" font-size="13">
<title>The core's block diagram, and its response on the mask with points measured in simulation</title>
<rect x=".5" y=".5" width="859" height="395" rx="8" fill="#fff" stroke="#d1d9e0"/>
<g text-anchor="middle">
{% for wire in diagram.wires %}
<g transform="translate({{ 175 + 340 * loop.index0 }} 48)">
<path d="M0 0H162" stroke="currentColor" stroke-width="1.5"/><path d="M170 0l-9-4.5v9z"/>
<text x="82" y="-8">{{ wire.form | join(", ") }}</text><text x="82" y="18">{{ wire.flow | join(", ") }}</text>
</g>
{% endfor %}
<rect x="345" y="16" width="170" height="64" rx="6" fill="#eef4fd" stroke="#2470d8" stroke-width="1.5"/>
<text x="430" y="36" font-weight="bold">{{ name }}.v: {{ diagram.boxes[0].name }}</text>
{% for line in diagram.boxes[0].details %}
<text x="430" y="{{ 37 + 17 * loop.index }}">{{ line }}</text>
{% endfor %}
</g>
<svg x="56" y="116" width="490" height="204" overflow="visible">{{ plot(whole) }}</svg>
<svg x="612" y="116" width="224" height="204" overflow="visible">{{ plot(detail) }}</svg>
<text x="836" y="104" text-anchor="end" font-size="12">the pass band</text>
{% for series in whole.legend + [none] %}
<g transform="translate({{ (90, 260, 385, 600)[loop.index0] }} 369)">{{ swatch(series) }}
<text x="24" y="11">{{ series.label if series else "outside the mask" }}</text></g>
{% endfor %}
</svg>
"""


def main() -> None:
    core = hdlgen.generate(hdlgen.load(HERE.parents[1] / "examples" / "voice.toml"))
    with tempfile.TemporaryDirectory() as folder:
        core.write(folder)
        verification = verify(core, folder)
    if not verification.ok:
        raise SystemExit("The simulation failed, so nothing was drawn.")
    steps = steps_of(core)
    (passage,) = filters_of(core, steps)
    whole, (detail,) = response_chart(passage, verification.response), detail_charts(passage, verification.response)
    template = templates("hdlgen.export.datasheet").from_string(PICTURE)
    picture = template.render(name=core.name, diagram=diagram_of(core, steps), whole=whole, detail=detail)
    (HERE / "voice.svg").write_text(picture, encoding="utf-8")


if __name__ == "__main__":
    main()
