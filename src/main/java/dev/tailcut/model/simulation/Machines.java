package dev.tailcut.model.simulation;

import dev.tailcut.model.stochastic.Service;
import dev.tailcut.model.stochastic.speeds.Speeds;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * How backends go about their copies.
 *
 * @param shared whether a backend's copies share its speed, as opposed to each slot having all of it
 * @param speeds null for one unit of work a second
 * @param arrivalDelay from a copy's getting its slot to the start of its work
 * @param cancelDelay from the decision to abort a copy to the end of its work
 * @param each how the backends differ, which they take in turn from this list; empty if they are alike
 * @param limited false if slots bound only idle-only copies, as for backends that have never been seen to queue
 * @param sameBackend whether a backend may be sent several copies of a request, as an address for many machines may
 */
public record Machines(
        boolean shared,
        @Nullable Speeds speeds,
        @Nullable Service arrivalDelay,
        @Nullable Service cancelDelay,
        List<Machine> each,
        boolean limited,
        boolean sameBackend) {
    /** One backend, whose copies take {@code slowdown} times as long as the service says. */
    public record Machine(double slowdown, int slots, int weight) {
        public Machine(double slowdown, int slots) {
            this(slowdown, slots, 1);
        }
    }

    public static final Machines PLAIN = new Machines(false, null, null, null, List.of(), true, false);
    public static final Machines SHARED = new Machines(true, null, null, null, List.of(), true, false);

    public double meanSpeed() {
        double ofSlots = each.isEmpty()
                ? 1
                : each.stream().mapToDouble(one -> one.slots / one.slowdown).sum()
                        / each.stream().mapToDouble(Machine::slots).sum();
        return ofSlots * (speeds == null ? 1 : speeds.mean());
    }

    public Machines with(List<Machine> differing, boolean limitedBySlots) {
        return new Machines(shared, speeds, arrivalDelay, cancelDelay, differing, limitedBySlots, sameBackend);
    }

    public Machines withSameBackend(boolean allowed) {
        return new Machines(shared, speeds, arrivalDelay, cancelDelay, each, limited, allowed);
    }

    public boolean hasDelays() {
        return arrivalDelay != null || cancelDelay != null;
    }
}
