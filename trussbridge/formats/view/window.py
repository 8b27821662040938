"""The child process of `view`: a window with its controls. It reads its job from standard input."""

from __future__ import annotations

import os
import pickle
import sys
from functools import partial
from pathlib import Path
from typing import Any

from trussbridge.analysis.solution import Solution
from trussbridge.figures import colours
from trussbridge.formats.view.launch import DRAWN, OWN_FAULT

SIZE = 1280, 860
SLIDER = (0.36, 0.075), (0.64, 0.075)  # its ends, as shares of the window
ROW, BUTTON = 26, 18  # pixels
MOST_BUTTONS = 14


def open_window(solution: Solution, screenshot: Path | None) -> None:
    import pyvista

    from trussbridge.formats.view.scene import Scene

    plotter: Any = pyvista.Plotter(off_screen=screenshot is not None, window_size=list(SIZE), title="trussbridge")
    scene = Scene(plotter, solution)
    if screenshot is None:
        Controls(scene)
    plotter.show(auto_close=False, interactive=False, interactive_update=screenshot is None)
    if not plotter.render_window.SupportsOpenGL():
        return
    if screenshot is not None:
        plotter.screenshot(screenshot)
    elif plotter.render_window.GetClassName().startswith(("vtkEGL", "vtkOS")):
        return  # VTK could not reach the display, and fell back on drawing where nobody can see it
    say(DRAWN)
    if screenshot is None:
        plotter.iren.start()


def say(words: str) -> None:
    os.write(1, f"{words}\n".encode())


class Controls:
    """Buttons for the case and the colouring, keys for the same, and the deformation slider."""

    def __init__(self, scene: Any) -> None:
        self.scene, plotter = scene, scene.plotter
        names = scene.solution.names
        self.buttons: dict[tuple[str, int], Any] = {}
        choices = [("quantity", row, name) for row, name in enumerate(scene.quantities)]
        if 1 < len(names) <= MOST_BUTTONS:
            choices += [("case", row, name) for row, name in enumerate(names)]
        for line, (kind, row, name) in enumerate(reversed(choices)):
            height = 150 + ROW * line + ROW * (kind == "quantity") // 2
            self.buttons[kind, row] = plotter.add_checkbox_button_widget(
                partial(self.choose, kind, row),
                position=(14, height),
                size=BUTTON,
                border_size=2,
                color_on=colours.INK,
                color_off="white",
                background_color=colours.IDLE,
            )
            scene.write(name[:40], f"{kind} {row}", (14 + ROW, height), 8)
        self._light_buttons()
        for key, kind, step in (("Right", "case", 1), ("Left", "case", -1), ("space", "quantity", 1)):
            plotter.add_key_event(key, partial(self.step, kind, step))
        keys = "Left, Right: case    " * (len(names) > 1) + "Space: colouring    Drag: turn    Wheel: zoom    Q: close"
        scene.write(keys, "keys", "lower_right", 7, colours.QUIET)
        plotter.add_slider_widget(
            scene.deform,
            (0.0, 3 * scene.magnification or 1.0),
            scene.magnification,
            title="Displacements ×",
            pointa=SLIDER[0],
            pointb=SLIDER[1],
            color=colours.INK,
            interaction_event="always" if len(scene.truss.ends) < 20_000 else "end",
            title_height=0.018,
            slider_width=0.022,
            tube_width=0.004,
        ).GetRepresentation().ShowSliderLabelOff()

    def choose(self, kind: str, row: int, _pressed: bool = True) -> None:
        self.scene.chosen[kind] = row
        self._light_buttons()
        self.scene.draw()

    def step(self, kind: str, step: int) -> None:
        count = len(self.scene.solution if kind == "case" else self.scene.quantities)
        self.choose(kind, (self.scene.chosen[kind] + step) % count)

    def _light_buttons(self) -> None:
        for (kind, row), button in self.buttons.items():
            button.GetRepresentation().SetState(int(self.scene.chosen[kind] == row))


def main() -> None:
    try:
        open_window(*pickle.load(sys.stdin.buffer))
    except Exception as problem:  # the parent reports it, on one line
        os.write(2, f"\n{type(problem).__name__}: {' '.join(str(problem).split())}\n".encode())
        os._exit(OWN_FAULT)
    os._exit(0)  # some graphics drivers crash while VTK tidies up
