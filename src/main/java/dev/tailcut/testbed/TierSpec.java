package dev.tailcut.testbed;

import dev.tailcut.model.stochastic.Service;
import dev.tailcut.model.stochastic.speeds.Pauses;
import dev.tailcut.model.stochastic.speeds.SlowSpells;
import dev.tailcut.model.stochastic.speeds.Speeds;
import org.jspecify.annotations.Nullable;

/**
 * A synthetic tier.
 *
 * @param workers the requests that each backend serves at once; the others wait there in order of arrival
 * @param cancels whether a backend stops working on a request whose connection closes
 * @param shared whether a backend's workers share its speed
 * @param database null if the backends share nothing
 */
public record TierSpec(
        int count,
        int workers,
        Service service,
        boolean cancels,
        boolean shared,
        @Nullable Speeds speeds,
        @Nullable SlowSpells spells,
        Pauses pauses,
        @Nullable Database database,
        long seed) {
    /** The workers of a backend that takes every request at once. No load from one machine comes near it. */
    public static final int UNLIMITED = 100_000;

    /** What all backends share. After its own work each copy makes one query, and keeps its worker meanwhile. */
    public record Database(int connections, Service queries) {}

    /** Backends of one steady speed, which share nothing. */
    public TierSpec(int count, int workers, Service service, boolean cancels) {
        this(count, workers, service, cancels, false, null, null, Pauses.NONE, null, 1);
    }

    public TierSpec with(
            @Nullable SlowSpells newSpells, Pauses newPauses, @Nullable Database newDatabase, long newSeed) {
        return new TierSpec(
                count, workers, service, cancels, shared, speeds, newSpells, newPauses, newDatabase, newSeed);
    }
}
