package dev.tailcut.live.control;

import dev.tailcut.core.dispatch.Member;
import dev.tailcut.core.dispatch.Occupancy;
import dev.tailcut.core.dispatch.Steering;
import dev.tailcut.live.control.model.TierSlots;
import dev.tailcut.model.stochastic.RecentValues;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Follows what the backends can take, and tells when the tier has changed under the model. */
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
    private ControlSettings settings;
    private List<Member> members = List.of();
    private List<Integer> workers = List.of();
    private int room;
    private double meanSlots;
    private boolean limited;
    private int healthyBackendsAtChange;

    TierTracker(ControlSettings settings, Steering steering) {
        this.settings = settings;
        this.steering = steering;
        followMembers();
        readWorkers();
    }

    /** For each backend's number, the most copies that it can be serving at once. */
    List<Integer> workers() {
        return workers;
    }

    /** The copies at once that a backend with no known limit is trusted with. A configured number is taken on trust. */
    int room() {
        return settings.autoSlots() ? room : settings.slots();
    }

    boolean hasLearnedLimits() {
        return limited;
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
        Map<Integer, Integer> weights = healthy()
                .boxed()
                .collect(Collectors.toMap(
                        backend -> backend, backend -> members.get(backend).weight()));
        return new TierSlots(
                slots,
                Set.copyOf(weights.values()).size() > 1 ? weights : Map.of(),
                !settings.autoSlots() || limited,
                steering.allowsSameBackend());
    }

    void reconfigure(ControlSettings next) {
        settings = next;
    }

    /** Takes the backends' present paces. */
    void reviewPaces() {
        followMembers();
        double[] slowdowns = steering.slowdowns();
        healthy()
                .filter(backend -> backend < slowdowns.length)
                .forEach(backend -> paces.computeIfAbsent(backend, first -> new RecentValues(PACES_KEPT))
                        .add(slowdowns[backend]));
    }

    /** Returns true if the tier has changed too much for the model to describe it. */
    boolean update(Occupancy occupancy) {
        followMembers();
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
        }
    }

    private void readWorkers() {
        steering.setLimiting(settings.limiting());
        // The pool takes a new configuration a moment before or after its controller does.
        workers = steering.workers().stream()
                .map(each -> Math.min(each, settings.slots()))
                .toList();
        limited = healthy().anyMatch(backend -> workers.get(backend) < settings.slots());
        room = steering.room();
        steering.limitIdleCopies(room());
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
