"""Builds a plan in PyBullet, box by box, and then pulls it sideways. Plans are in millimetres and kilograms."""

import math
import random

import pybullet
from pybullet_utils.bullet_client import BulletClient

from tests.support import Row

RATE = 240
CARTON = {"lateralFriction": math.sqrt(0.5), "contactStiffness": 4e5, "contactDamping": 2e3}  # Frictions multiply.


def run_for(world: BulletClient, seconds: float, sideways: tuple[float, float] = (0, 0)) -> None:
    for step in range(int(seconds * RATE)):
        ramp = min(step / (0.3 * RATE), 1)
        world.setGravity(9.81 * sideways[0] * ramp, 9.81 * sideways[1] * ramp, -9.81)
        world.stepSimulation()


def survives(plan: list[Row], acceleration: float = 0, seed: int = 0) -> bool:
    """Each box is set down up to 3 mm off. The plan survives if none ends up 100 mm from its place."""
    world, rng, planned = BulletClient(pybullet.DIRECT), random.Random(seed), {}
    world.setPhysicsEngineParameter(fixedTimeStep=1 / RATE, numSolverIterations=60, deterministicOverlappingPairs=1)
    world.changeDynamics(world.createMultiBody(0, world.createCollisionShape(pybullet.GEOM_PLANE)), -1, **CARTON)
    for row in plan:
        half = [float(row[side]) / 2000 for side in ("length", "width", "height")]
        centre = [float(row[axis]) / 1000 + reach for axis, reach in zip("xyz", half)]
        shape = world.createCollisionShape(pybullet.GEOM_BOX, halfExtents=[half[0] - 0.003, half[1] - 0.003, half[2]])
        position = [centre[0] + rng.uniform(-0.003, 0.003), centre[1] + rng.uniform(-0.003, 0.003), centre[2]]
        body = world.createMultiBody(float(row["weight"]), shape, basePosition=position)
        world.changeDynamics(body, -1, **CARTON)
        planned[body] = centre
        run_for(world, 0.15)
    run_for(world, 1)
    for x, y in [(1, 0), (-1, 0), (0, 1), (0, -1)] if acceleration else []:
        run_for(world, 1, (x * acceleration, y * acceleration))
        run_for(world, 0.3)
    moved = max(math.dist(world.getBasePositionAndOrientation(body)[0], centre) for body, centre in planned.items())
    world.disconnect()
    return moved < 0.1
