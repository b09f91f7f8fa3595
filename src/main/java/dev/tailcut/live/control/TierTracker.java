package dev.tailcut.live.control;

import dev.tailcut.core.dispatch.Member;
import dev.tailcut.core.dispatch.Occupancy;
import dev.tailcut.core.dispatch.Steering;
import dev.tailcut.core.timing.TimingWindow;
import dev.tailcut.live.control.capacity.CapacityLearner;
import dev.tailcut.live.control.capacity.ProvenRoom;
import dev.tailcut.live.control.model.TierSlots;
import dev.tailcut.model.stochastic.RecentValues;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;

/** Follows what the backends can take, holds them to it, and tells when the tier has changed under the model. */
final class TierTracker {
    /** Learned capacities move a little all the time. A change of this share of their sum calls for a new search. */
    private static final double CAPACITY_CHANGE = 0.2;

    /** A tier of hundreds always has some backend coming or going, so fewer than this share wait for the next refit. */
    private static final double BACKENDS_CHANGE = 0.05;

    /**
     * A backend's slowdown is the median of its pace at this many reviews: half a minute, so a spell is no part of it.
     */
    private static final int PACES_KEPT = 120;

    private final Steering steering;
    private final Map<Integer, RecentValues> paces = new HashMap<>();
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

    /** The lasting slowdowns of the backends that differ from the pool, by their numbers. */
    Map<Integer, Double> slowdowns() {
        var lasting = new HashMap<Integer, Double>();
        paces.forEach((backend, recent) -> lasting.put(backend, recent.sorted()[recent.size() / 2]));
        lasting.values().removeIf(slowdown -> slowdown == 1);
        return lasting;
    }

    /** The healthy backends, each with its limit for its slots, or else with the room. */
    TierSlots slots() {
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
        double[] slowdowns = batch.timings().isEmpty() ? new double[0] : steering.slowdowns();
        healthy()
                .filter(backend -> backend < slowdowns.length)
                .forEach(backend -> paces.computeIfAbsent(backend, first -> new RecentValues(PACES_KEPT))
                        .add(slowdowns[backend]));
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
            List<Member> before = members;
            paces.keySet().removeIf(backend -> !before.get(backend).equals(current.get(backend)));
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
