package dev.tailcut.simulation;

import dev.tailcut.stochastic.Service;
import dev.tailcut.stochastic.speeds.Speeds;
import org.jspecify.annotations.Nullable;

/**
 * How backends go about their copies.
 *
 * @param shared whether a backend's copies share its speed, as opposed to each slot having all of it
 * @param speeds null for one unit of work a second
 * @param arrivalDelay from a copy's getting its slot to the start of its work
 * @param cancelDelay from the decision to abort a copy to the end of its work
 */
public record Machines(
        boolean shared,
        @Nullable Speeds speeds,
        @Nullable Service arrivalDelay,
        @Nullable Service cancelDelay) {
    public static final Machines PLAIN = new Machines(false, null, null, null);
    public static final Machines SHARED = new Machines(true, null, null, null);

    public double meanSpeed() {
        return speeds == null ? 1 : speeds.mean();
    }

    public boolean hasDelays() {
        return arrivalDelay != null || cancelDelay != null;
    }
}
