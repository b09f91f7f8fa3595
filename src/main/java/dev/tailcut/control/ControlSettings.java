package dev.tailcut.control;

import dev.tailcut.planning.Objective;
import dev.tailcut.planning.PlanSpace;
import dev.tailcut.planning.Solver;
import java.time.Duration;

/** What the operator has told the online loop. */
public record ControlSettings(String pool, PlanSpace plans, Objective objective, Solver solver, Duration refitEvery) {}
