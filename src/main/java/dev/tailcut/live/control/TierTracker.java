package dev.tailcut.live.control;

import dev.tailcut.core.dispatch.Member;
import dev.tailcut.core.dispatch.Occupancy;
import dev.tailcut.core.dispatch.Steering;
import dev.tailcut.core.timing.TimingWindow;
import dev.tailcut.live.control.capacity.CapacityLearner;
import dev.tailcut.live.control.capacity.ProvenRoom;
import dev.tailcut.live.control.model.TierSlots;
import java.util.Collections;
import java.util.List;
import java.util.TreeMap;
import java.util.stream.IntStream;

/** Follows what the backends can take, holds them to it, and tells when the tier has changed under the model. */
final class TierTracker {
    /** Learned capacities move a little all the time. A change of this share of their sum calls for a new search. */
    private static final double CAPACITY_CHANGE = 0.2;

    /** A tier of hundreds always has some backend coming or going, so fewer than this share wait for the next refit. */
    private static final double BACKENDS_CHANGE = 0.05;

    private final Steering steering;
    private final CapacityLearner capacity;
    private final ProvenRoom room = new ProvenRoom();
    private ControlSettings settings;
    private List<Member> members = List.of();
    private List<Integer> workers = List.of();
    private double meanSlots;
    private int healthyBackendsAtChange;

    TierTracker(ControlSettings settings, Steering steering) {
        this.settings = settings;
        this.steering = steering;
        capacity = new CapacityLearner(settings.slots());
        followMembers();
        readWorkers();
    }

    /** For each backend's number, the most copies that it can be serving at once. */
    List<Integer> workers() {
        return workers;
    }

    /** The copies at once that a backend with no known limit is trusted with. A configured number is taken on trust. */
    int room() {
        return settings.autoSlots() ? room.copies() : settings.slots();
    }

    /** The healthy backends, each with its limit for its slots, or else with the room. */
    TierSlots shape() {
        var slots = new TreeMap<Integer, Integer>();
        healthy().forEach(backend -> slots.put(backend, slotsOf(backend)));
        return new TierSlots(
                slots, !settings.autoSlots() || healthy().anyMatch(backend -> workers.get(backend) < settings.slots()));
    }

    void reconfigure(ControlSettings next) {
        settings = next;
        capacity.setSlots(next.slots(), steering);
    }

    /** Takes the timings that have come since the last review. */
    void review(TimingWindow.Batch batch, Occupancy occupancy, long nowNanos) {
        followMembers();
        room.review(batch.timings(), nowNanos);
        if (settings.learnsCapacity()) {
            capacity.review(batch, occupancy.healthyBackends(), nowNanos);
        }
    }

    /**
     * Holds the backends to their limits. Returns true if the tier has changed too much for the model to describe it.
     */
    boolean update(long nowNanos, Occupancy occupancy) {
        followMembers();
        if (settings.learnsCapacity() && !settings.dryRun()) {
            capacity.enforce(occupancy, steering, nowNanos);
        }
        steering.limitIdleCopies(room());
        double before = meanSlots;
        readWorkers();
        boolean changed = Math.abs(meanSlots - before) > CAPACITY_CHANGE * before
                || Math.abs(occupancy.healthyBackends() - healthyBackendsAtChange)
                        > BACKENDS_CHANGE * healthyBackendsAtChange;
        if (changed) {
            healthyBackendsAtChange = occupancy.healthyBackends();
        }
        return changed;
    }

    private void followMembers() {
        List<Member> current = steering.members();
        if (!current.equals(members)) {
            members = current;
            capacity.follow(members);
        }
    }

    private void readWorkers() {
        workers = settings.learnsCapacity() ? capacity.limits() : Collections.nCopies(members.size(), settings.slots());
        meanSlots = healthy().map(this::slotsOf).average().orElse(room());
    }

    private IntStream healthy() {
        return IntStream.range(0, members.size())
                .filter(backend -> members.get(backend).healthy());
    }

    private int slotsOf(int backend) {
        return workers.get(backend) < settings.slots() ? workers.get(backend) : room();
    }
}
