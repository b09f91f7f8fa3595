package dev.tailcut.control;

import dev.tailcut.control.capacity.CapacityLearner;
import dev.tailcut.dispatch.Occupancy;
import dev.tailcut.dispatch.Steering;
import dev.tailcut.trace.TimingWindow;
import java.util.Collections;
import java.util.List;

/** Follows what the backends can take, holds them to it, and tells when the tier has changed under the model. */
final class TierTracker {
    /** Learned capacities move a little all the time. A change of this share of their sum calls for a new search. */
    private static final double CAPACITY_CHANGE = 0.2;

    /** A tier of hundreds always has some backend coming or going, so fewer than this share wait for the next refit. */
    private static final double BACKENDS_CHANGE = 0.05;

    private final Steering steering;
    private final CapacityLearner capacity;
    private ControlSettings settings;
    private List<Integer> workers = List.of();
    private double meanWorkers;
    private int healthyBackendsAtChange;

    TierTracker(ControlSettings settings, Steering steering, TimingWindow window) {
        this.settings = settings;
        this.steering = steering;
        capacity = new CapacityLearner(window);
        capacity.setSlots(settings.slots(), steering);
        readWorkers(steering.occupancy());
    }

    /** For each backend's number, the copies that it is believed to serve at once. */
    List<Integer> workers() {
        return workers;
    }

    /** The copies that a backend serves at once, on average. */
    int meanWorkers() {
        return (int) Math.round(meanWorkers);
    }

    void reconfigure(ControlSettings next) {
        settings = next;
        capacity.setSlots(next.slots(), steering);
    }

    /** Returns true if the tier has changed so much that the model no longer describes it. */
    boolean update(long nowNanos, Occupancy occupancy) {
        capacity.growTo(occupancy.backends());
        if (learnsCapacity()) {
            capacity.learn(nowNanos);
            if (!settings.dryRun()) {
                capacity.enforce(occupancy, steering);
            }
        }
        double before = meanWorkers;
        readWorkers(occupancy);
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

    private void readWorkers(Occupancy occupancy) {
        capacity.growTo(occupancy.backends());
        workers = learnsCapacity() ? capacity.learned() : Collections.nCopies(occupancy.backends(), settings.slots());
        meanWorkers = workers.stream().mapToInt(count -> count).average().orElse(settings.slots());
    }
}
