package dev.tailcut.live.control.guard;

import static dev.tailcut.live.control.model.Samples.ONE_COPY;
import static dev.tailcut.live.control.model.Samples.model;
import static dev.tailcut.live.control.model.Samples.nanos;
import static dev.tailcut.live.control.model.Samples.request;

import dev.tailcut.core.dispatch.Occupancy;
import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.timing.TimingWindow;
import dev.tailcut.live.control.model.FittedModel;
import dev.tailcut.live.control.model.OneCopyReplay;
import dev.tailcut.live.control.model.RefitOutcome;
import dev.tailcut.live.control.model.Samples;
import dev.tailcut.live.control.model.Slowing;
import dev.tailcut.model.planning.Objective;

/** What one guard is shown, set by hand, in virtual time. The tier has four backends of one slot. */
final class GuardedPool {
    double now;
    double busyShare;
    int arrivalsPerTick = 5;
    int queued;
    Objective objective = Objective.P99;
    FittedModel model;
    Plan inForce = ONE_COPY;
    Plan chosen = ONE_COPY;
    Hold.Kind held;

    private final Guard guard;
    private final TimingWindow window = new TimingWindow(TimingWindow.DEFAULT_CAPACITY);
    private double loopSeconds;
    private long arrivals;

    GuardedPool(Guard guard) {
        this.guard = guard;
    }

    /** Ticks for a while, and returns the kind of the guard's hold, or null. So do the methods below. */
    Hold.Kind run(double seconds) {
        for (long tick = 0; tick < Math.round(seconds / 0.05); tick++) {
            now += 0.05;
            loopSeconds += 0.05 * busyShare;
            arrivals += arrivalsPerTick;
            guard.onTick(observe());
        }
        return hold();
    }

    Hold.Kind beforeRefit() {
        guard.beforeRefit(observe());
        return hold();
    }

    Hold.Kind afterRefit(RefitOutcome outcome) {
        if (outcome instanceof RefitOutcome.Findings found && found.model() != null) {
            model = found.model();
        }
        guard.afterRefit(observe(), outcome);
        return hold();
    }

    GuardedPool answer(int requests, double seconds) {
        for (int i = 0; i < requests; i++) {
            window.add(request(now, seconds));
        }
        return this;
    }

    /** Adds requests of 10 ms. One in 20 takes 100 ms, and has a second copy of the given time. */
    GuardedPool race(int requests, double secondSeconds) {
        for (int i = 0; i < requests; i++) {
            window.add(i % 20 == 0 ? Samples.raced(now, 0.1, secondSeconds) : request(now, 0.01));
        }
        return this;
    }

    private Hold.Kind hold() {
        return guard.hold().map(Hold::kind).orElse(null);
    }

    private Observation observe() {
        var occupancy = new Occupancy(arrivals, queued, 4, 4, 4, 4);
        return new Observation(
                nanos(now),
                occupancy,
                window,
                () -> loopSeconds,
                objective,
                model,
                inForce,
                chosen,
                ONE_COPY,
                held,
                since -> new OneCopyReplay(window.snapshot(), Long.MAX_VALUE, Slowing.NONE));
    }
}
