package dev.tailcut.core.dispatch;

import dev.tailcut.core.dispatch.pace.UsualTime;

/** What the scheduler keeps for one kind of request. */
final class KindState {
    final Budget ofPlan = new Budget();
    final Budget ofProbes = new Budget();
    final UsualTime usual = new UsualTime();
    Plan plan;
    Probing probing = Probing.NONE;

    /** The mean time of a copy that runs to its end, or 0 if that has not been given. */
    double expectedSeconds;

    KindState(Plan plan) {
        this.plan = plan;
    }
}
