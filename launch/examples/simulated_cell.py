"""A whole robot cell in PyBullet: it measures each box, asks `pct serve`, sets the box down with error, and looks.

Usage: simulated_cell.py [--trolleys N] [--no-look]. It needs NumPy, PyBullet, and `pct` on the PATH or in PCT.

Boxes are 20 to 40 cm across and 10 to 25 cm high, in steps of 5 cm. Each lands up to 2 mm off, and one in seven then
slides up to 40 mm, as far as there is room. A box that comes down on the edge of another is let go there. If a look
finds the stack unsafe, an operator puts the boxes that drifted back. A trolley has collapsed once a box tilts, or
moves by itself.
"""

import argparse
import json
import os
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pybullet
from pybullet_utils.bullet_client import BulletClient

PCT = os.environ.get("PCT", "pct")
TROLLEY, DECK = np.array([1100, 900, 800]), 150  # Millimetres; PyBullet's lengths are metres.
WIDTH, HEIGHT, FOCUS, NEAR, FAR = 480, 360, 450.0, 0.2, 5.0
INTRINSICS = {"width": WIDTH, "height": HEIGHT, "fx": FOCUS, "fy": FOCUS, "cx": WIDTH / 2, "cy": HEIGHT / 2 - 1}
CARTON = {"lateralFriction": 0.5**0.5, "contactStiffness": 4e5, "contactDamping": 2e3}  # Frictions multiply.
RULES = ["--bin", "trolley", "--size-error", "2", "--placement-error", "3"]
Json = dict[str, Any]


class World:
    """A floor under a depth camera."""

    def __init__(self, floor: float, eye: list[float], target: list[float], rng: np.random.Generator) -> None:
        self.bullet, self.rng = BulletClient(pybullet.DIRECT), rng
        self.bullet.setGravity(0, 0, -9.81)
        self.bullet.setPhysicsEngineParameter(numSolverIterations=40, deterministicOverlappingPairs=1)
        self.view = self.bullet.computeViewMatrix(np.divide(eye, 1000), np.divide(target, 1000), [0, 1, 0])
        opening = np.degrees(2 * np.arctan(HEIGHT / 2 / FOCUS))
        self.lens = self.bullet.computeProjectionMatrixFOV(opening, WIDTH / HEIGHT, NEAR, FAR)
        self.add([5000, 4000, 100], [target[0], target[1], floor - 50])

    def add(self, size: Any, centre: Any, weight: float = 0, yaw: float = 0) -> int:
        half = np.divide(size, 2000)
        shape = self.bullet.createCollisionShape(pybullet.GEOM_BOX, halfExtents=half)
        look = self.bullet.createVisualShape(pybullet.GEOM_BOX, halfExtents=half)
        turn = self.bullet.getQuaternionFromEuler([0, 0, np.radians(yaw)])
        body = self.bullet.createMultiBody(weight, shape, look, np.divide(centre, 1000), turn)
        self.bullet.changeDynamics(body, -1, **CARTON)
        return int(body)

    def centre(self, body: int) -> Any:
        return 1000 * np.array(self.bullet.getBasePositionAndOrientation(body)[0])

    def move(self, body: int, centre: Any) -> None:
        self.bullet.resetBasePositionAndOrientation(body, np.divide(centre, 1000), [0, 0, 0, 1])

    def tilt(self, body: int) -> float:
        turn = self.bullet.getBasePositionAndOrientation(body)[1]
        return float(np.degrees(np.arccos(min(self.bullet.getMatrixFromQuaternion(turn)[8], 1))))

    def photograph(self, path: Path) -> str:
        """A raw frame, with a deviation of 1.3 mm at 1 m, and a few holes."""
        image = self.bullet.getCameraImage(WIDTH, HEIGHT, self.view, self.lens, flags=pybullet.ER_NO_SEGMENTATION_MASK)
        metres = FAR * NEAR / (FAR - (FAR - NEAR) * np.reshape(image[3], (HEIGHT, WIDTH)))
        noisy = 1000 * metres + 1.3 * metres**2 * self.rng.standard_normal(metres.shape)
        (noisy.round() * (self.rng.random(metres.shape) > 0.005)).astype("<u2").tofile(path)
        return str(path)


@dataclass
class Box:
    body: int
    size: Any
    aim: Any  # Of its centre...
    left_at: Any  # ...and where it was when the robot or the operator last touched it.


class Cell:
    def __init__(self, folder: Path, seed: int) -> None:
        self.rng, noise = np.random.default_rng([seed, 0]), np.random.default_rng([seed, 1])
        self.frame = folder / "frame.raw"
        self.boxes: list[Box] = []
        self.belt = World(0, [0, -200, 1250], [0, 0, 0], noise)  # High enough for the largest box, at any yaw.
        self.trolley = World(-DECK, [520, 380, 2100], [550, 450, 0], noise)
        self.trolley.add([*TROLLEY[:2], DECK], [*TROLLEY[:2] / 2, -DECK / 2])

        camera, posed = folder / "camera.json", folder / "bin-camera.json"
        camera.write_text(json.dumps(INTRINSICS))
        words = [PCT, "calibrate", self.trolley.photograph(self.frame), "--camera", str(camera), "--bin", "trolley"]
        posed.write_bytes(subprocess.run(words, capture_output=True, check=True).stdout)
        words = [PCT, "serve", *RULES, "--bins", "1", "--camera", str(camera), "--bin-camera", str(posed)]
        pipes: Json = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
        self.server = subprocess.Popen(words, text=True, **pipes)

    def ask(self, **request: Any) -> Json:
        assert self.server.stdin and self.server.stdout
        print(json.dumps(request), file=self.server.stdin, flush=True)
        answer: Json = json.loads(self.server.stdout.readline())
        if answer.get("code", "no_place") != "no_place":
            raise RuntimeError(answer["error"])
        return answer

    def in_the_way(self, size: Any, centre: Any) -> list[Box]:
        """Those that the footprint overlaps by more than a carton gives."""
        return [
            b for b in self.boxes if (abs(self.trolley.centre(b.body) - centre) < (b.size + size) / 2 - 2)[:2].all()
        ]

    def top_of(self, box: Box) -> float:
        return float(self.trolley.centre(box.body)[2] + box.size[2] / 2)

    def is_free(self, size: Any, centre: Any) -> bool:
        is_inside = (abs(centre - TROLLEY / 2) <= (TROLLEY - size) / 2)[:2].all()
        bottom = centre[2] - size[2] / 2
        return is_inside and all(self.top_of(box) < bottom + 2 for box in self.in_the_way(size + 4, centre))

    def set_down(self, size: Any, pose: Json, error: Any, slide: Any) -> None:
        aim = np.array([pose["x"], pose["y"], 0.0])
        bottom = max(map(self.top_of, self.in_the_way(size, aim + error)), default=0)
        aim[2] = bottom + size[2] / 2
        slid = (aim + error + share * slide for share in (1, 0.75, 0.5, 0.25))
        centre = next((centre for centre in slid if self.is_free(size, centre)), aim + error)
        self.boxes.append(Box(self.trolley.add(size, centre, 3e-7 * size.prod()), size, aim, centre))
        for _ in range(100):
            self.trolley.bullet.stepSimulation()

    def take_next_box(self) -> bool:
        """False if it has no place. It draws the same numbers whatever happens, so both ways meet the same boxes."""
        level = np.sort(self.rng.integers(4, 9, 2))[::-1]
        size, angle = 50.0 * np.array([*level, self.rng.integers(2, 6)]), self.rng.uniform(0, 2 * np.pi)
        error = np.array([*self.rng.uniform(-2, 2, 2), 0])
        slide = (self.rng.random() < 1 / 7) * self.rng.uniform(10, 40) * np.array([np.cos(angle), np.sin(angle), 0])
        body = self.belt.add(size, [*self.rng.uniform(-30, 30, 2), size[2] / 2], yaw=self.rng.uniform(-90, 90))
        answer = self.ask(op="place", depth=self.belt.photograph(self.frame))
        self.belt.bullet.removeBody(body)
        if "pose" in answer:
            self.set_down(size[[1, 0, 2]] if answer["pose"]["yaw"] else size, answer["pose"], error, slide)
        return "pose" in answer

    def has_collapsed(self) -> bool:
        world = self.trolley
        return any(world.tilt(b.body) > 10 or np.linalg.norm(world.centre(b.body) - b.left_at) > 50 for b in self.boxes)

    def look(self) -> tuple[int, bool]:
        """How many boxes had drifted, and whether the operator had to come."""
        answer = self.ask(op="look", depth=self.trolley.photograph(self.frame))
        if not answer["safe"]:
            for box in (self.boxes[drifted["step"] - 1] for drifted in answer["drifted"]):
                box.left_at = box.aim
                self.trolley.move(box.body, box.aim)
            self.ask(op="undo")
        return len(answer["drifted"]), not answer["safe"]

    def fill_trolley(self, looks: bool) -> Json:
        drifts = calls = 0
        while self.take_next_box() and not self.has_collapsed():
            found, has_called = self.look() if looks else (0, False)
            drifts, calls = drifts + found, calls + has_called
        result = {
            "boxes": len(self.boxes),
            "fill": sum(box.size.prod() for box in self.boxes) / TROLLEY.prod(),
            "collapsed": self.has_collapsed(),
            "drifts_seen": drifts,
            "operator_calls": calls,
        }
        self.server.communicate()
        self.belt.bullet.disconnect()
        self.trolley.bullet.disconnect()
        return result


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--trolleys", type=int, default=20)
    parser.add_argument("--seed", type=int, default=0, help="of the first trolley")
    parser.add_argument("--no-look", action="store_true")
    arguments = parser.parse_args()
    results = []
    for seed in range(arguments.seed, arguments.seed + arguments.trolleys):
        with tempfile.TemporaryDirectory() as folder:
            results.append(Cell(Path(folder), seed).fill_trolley(not arguments.no_look))
        print(json.dumps(results[-1]), flush=True)
    standing = [result["fill"] for result in results if not result["collapsed"]]
    print(f"{len(results) - len(standing)} of {len(results)} trolleys collapsed", end="")
    print(f"; the others are {np.mean(standing):.1%} full." if standing else ".")


if __name__ == "__main__":
    main()
