package dev.tailcut.live.control.model;

import dev.tailcut.model.stochastic.speeds.SlowSpells;

/**
 * How often backends have slow spells, and how bad those are. As stragglers, spells would explain the tail of one copy,
 * but not the queue that builds when several backends are slow at once. A timing window holds only a few spells, so
 * these figures are averaged over many windows.
 *
 * @param share the share of a backend's time that is spent in spells
 * @param perSecond how many spells begin in a second on one backend
 * @param factor how much slower a copy is in a spell
 * @param windows how many windows the averages rest on
 */
public record SpellEstimate(double share, double perSecond, double factor, int windows) {
    public static final SpellEstimate NONE = new SpellEstimate(0, 0, 1, 0);

    /** About eight minutes at the default period of refits: enough spells to average, yet a change is followed. */
    private static final int REMEMBERED_WINDOWS = 100;

    /** A long calm counts for only this many windows, or it would dilute the first spells for minutes. */
    private static final int REMEMBERED_CALM_WINDOWS = 4;

    /** Spells that take less of the time than this slow too few copies to move p99. */
    private static final double MIN_SHARE = 0.005;

    SpellEstimate updatedBy(SpellEstimate seen) {
        double weight = 1.0 / Math.min(windows + 1, REMEMBERED_WINDOWS);
        double newShare = share + weight * (seen.share - share);
        return new SpellEstimate(
                newShare,
                perSecond + weight * (seen.perSecond - perSecond),
                newShare == 0 ? 1 : factor + weight * seen.share / newShare * (seen.factor - factor),
                newShare < MIN_SHARE ? Math.min(windows + 1, REMEMBERED_CALM_WINDOWS) : windows + 1);
    }

    /** The share of a backend's time that the model puts in spells. */
    public double modelledShare() {
        return isSignificant() ? share : 0;
    }

    boolean isSignificant() {
        return share >= MIN_SHARE;
    }

    /** Spells like these, for the simulator. */
    SlowSpells pattern(long seed) {
        return new SlowSpells(share / perSecond, share, factor, seed);
    }
}
