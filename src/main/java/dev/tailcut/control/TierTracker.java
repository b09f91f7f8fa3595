package dev.tailcut.control;

import dev.tailcut.control.capacity.CapacityLearner;
import dev.tailcut.dispatch.Member;
import dev.tailcut.dispatch.Occupancy;
import dev.tailcut.dispatch.Steering;
import dev.tailcut.trace.TimingWindow;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;

/** Follows what the backends can take, holds them to it, and tells when the tier has changed under the model. */
final class TierTracker {
    /** Learned capacities move a little all the time. A change of this share of their sum calls for a new search. */
    private static final double CAPACITY_CHANGE = 0.2;

    /** A tier of hundreds always has some backend coming or going, so fewer than this share wait for the next refit. */
    private static final double BACKENDS_CHANGE = 0.05;

    private final Steering steering;
    private final CapacityLearner capacity;
    private ControlSettings settings;
    private List<Member> members = List.of();
    private List<Integer> workers = List.of();
    private double meanWorkers;
    private int healthyBackendsAtChange;

    TierTracker(ControlSettings settings, Steering steering, TimingWindow window) {
        this.settings = settings;
        this.steering = steering;
        capacity = new CapacityLearner(window);
        capacity.setSlots(settings.slots(), steering);
        followMembers();
        readWorkers();
    }

    /** For each backend's number, the copies that it is believed to serve at once. */
    List<Integer> workers() {
        return workers;
    }

    /** The copies that a healthy backend serves at once, on average. */
    int meanWorkers() {
        return (int) Math.round(meanWorkers);
    }

    void reconfigure(ControlSettings next) {
        settings = next;
        capacity.setSlots(next.slots(), steering);
    }

    /** Returns true if the tier has changed so much that the model no longer describes it. */
    boolean update(long nowNanos, Occupancy occupancy) {
        followMembers();
        if (learnsCapacity()) {
            capacity.learn(nowNanos);
            if (!settings.dryRun()) {
                capacity.enforce(occupancy, steering);
            }
        }
        double before = meanWorkers;
        readWorkers();
        boolean changed = Math.abs(meanWorkers - before) > CAPACITY_CHANGE * before
                || Math.abs(occupancy.healthyBackends() - healthyBackendsAtChange)
                        > BACKENDS_CHANGE * healthyBackendsAtChange;
        if (changed) {
            healthyBackendsAtChange = occupancy.healthyBackends();
        }
        return changed;
    }

    /** Copies that share a backend's processor are meant to slow each other, so their times show no limit. */
    private boolean learnsCapacity() {
        return settings.chooses() && !settings.shared();
    }

    private void followMembers() {
        List<Member> current = steering.members();
        if (!current.equals(members)) {
            members = current;
            capacity.follow(members);
        }
    }

    private void readWorkers() {
        workers = learnsCapacity() ? capacity.learned() : Collections.nCopies(members.size(), settings.slots());
        meanWorkers = IntStream.range(0, members.size())
                .filter(backend -> members.get(backend).healthy())
                .map(workers::get)
                .average()
                .orElse(settings.slots());
    }
}
