package dev.tailcut.core.dispatch;

import dev.tailcut.core.dispatch.pace.Pace;
import dev.tailcut.core.dispatch.pace.RunningSlope;
import dev.tailcut.core.dispatch.pace.UsualTime;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.random.RandomGenerator;

/** Follows the {@link Pace} of every backend, and weighs backends for {@link Placement#FASTEST}. */
final class Paces {
    /** A suspect backend loses a tie, since this is less than one copy. */
    private static final double SUSPECT_COST = 0.5;

    /** Load always counts by at least this power, since a backend may have a limit that it has not yet reached. */
    private static final double LEAST_POWER = 0.5;

    /**
     * A backend that is still warming up is passed over, at random, until the others have this many times its copies.
     */
    private static final double COLD_COST = 4;

    /** A request waits for a quicker backend only if the free one takes this many times as long as the busy ones. */
    private static final double WORTH_WAITING_FACTOR = 1.5;

    /** A request that has waited this many times what it hoped to save gives up, as the busy backends may be stuck. */
    private static final double PATIENCE = 2;

    /**
     * The median backend is followed over this many turns, so that a spell which most backends share does not move it.
     */
    private static final double MEDIAN_TURNS = 256;

    /** Added to every time, so that the logarithm of zero stays finite. */
    private static final double TINY_SECONDS = 1e-9;

    private final List<Pace> paces = new ArrayList<>();
    /** For each backend, the running copies of long kinds. */
    private int[] longCopies = {};

    /**
     * How a copy's time grows with the copies at its backend, as a power of their number: 0 where they run side by
     * side, and 1 where they wait for one worker, which is the safe side.
     */
    private final RunningSlope crowding = new RunningSlope(1);

    /** How much of a copy's slowness carries over to its backend's next: 0 for stragglers, and nearer 1 for spells. */
    private final RunningSlope persistence = new RunningSlope(0);

    private final RandomGenerator random;
    private double nowSeconds;

    /** Rises by 1 each time as many copies have started as there are healthy backends. */
    private double turn;

    private int running;
    private double runningSlowdowns;

    /** The logarithm of the median backend's times over the usual ones, which follow whichever backend answers most. */
    private double logMedianBackend;

    /** How far the median backend is from that just now. */
    private double medianLog;

    Paces(RandomGenerator random) {
        this.random = random;
    }

    void setTime(double seconds) {
        nowSeconds = seconds;
    }

    void grow(int count) {
        longCopies = Arrays.copyOf(longCopies, count);
        while (paces.size() < count) {
            paces.add(new Pace());
        }
    }

    /** Forgets a backend's past. Unless the pool has only just begun, it is brought in gradually. */
    void joined(int backend) {
        paces.set(backend, turn == 0 ? new Pace() : Pace.joiningAt(nowSeconds));
    }

    double[] slowdowns() {
        return paces.stream().mapToDouble(Pace::slowdown).toArray();
    }

    /** Whether the backend has a copy that is of a long kind, or overdue. */
    boolean hasLongCopy(int backend) {
        return longCopies[backend] > 0 || paces.get(backend).overdue(nowSeconds) > 0;
    }

    boolean staysFarQuicker(int backend) {
        return paces.get(backend).staysFarQuicker(nowSeconds);
    }

    /** Whether a backend is always idle because it is far quicker than the rest, and has had its even share for now. */
    boolean isAheadOfItsShare(int backend) {
        return paces.get(backend).isFarQuicker(medianLog) && paces.get(backend).hasHadItsTurn(turn);
    }

    /**
     * Ranks a backend by the time that a copy is expected to take there. For a backend like any other it is its load.
     * That counts the new copy too, and each copy of a long kind twice, since the others will soon be gone.
     */
    double cost(int backend, int copies) {
        if (isAheadOfItsShare(backend)) {
            return Double.MAX_VALUE;
        }
        int load = copies + longCopies[backend];
        Pace pace = paces.get(backend);
        double slowdown = pace.slowdownNow(persistence.slope(), turn, nowSeconds);
        double warmth = pace.warmth(nowSeconds);
        return (slowdown == 1 ? 1 : asLoad(slowdown))
                        * (warmth < 1 && random.nextDouble() > warmth ? COLD_COST : 1)
                        * load
                + (pace.isSuspect(turn, nowSeconds) ? SUSPECT_COST : 0)
                + load * pace.overdue(nowSeconds);
    }

    /**
     * The factor in load that is as bad as a slowdown. Where copies hardly slow each other, it is up to the slowdown's
     * square. But that has been seen only at the usual loads, and beyond them a backend may well have a queue.
     */
    private double asLoad(double slowdown) {
        double beyond = (1 / Math.max(LEAST_POWER, crowding.slope()) - 1) * Math.log(slowdown);
        return slowdown * Math.exp(Math.copySign(Math.min(Math.abs(beyond), crowding.meanX()), beyond));
    }

    /**
     * Whether a request would be answered sooner by waiting for a busy backend than by taking this free one.
     *
     * @param workAheadSeconds the backend time that must pass before its turn comes
     */
    boolean isWorthWaiting(int backend, Request<?> request, UsualTime usual, double workAheadSeconds) {
        Pace pace = paces.get(backend);
        if (running == 0 || !usual.isKnown() || !pace.isSurelySlow(turn, nowSeconds)) {
            return false;
        }
        double busySlowdown = runningSlowdowns / running;
        double saving = (pace.slowdown() - busySlowdown) * usual.median();
        return pace.slowdown() > WORTH_WAITING_FACTOR * busySlowdown
                && workAheadSeconds / running < saving
                && nowSeconds - request.arrivalSeconds < PATIENCE * saving;
    }

    void started(Copy<?> copy, UsualTime usual, Backends backends) {
        Pace pace = paces.get(copy.backend());
        pace.started(
                copy.request.isLong() ? null : usual,
                logMedianBackend + logCrowding(Math.log(copy.atBackend())),
                turn,
                nowSeconds);
        double before = turn;
        turn += 1.0 / backends.healthyCount();
        if ((long) turn > (long) before) {
            followMedian(backends);
        }
        copy.expectedSlowdown = pace.slowdown();
        running++;
        longCopies[copy.backend()] += copy.ofLongKind ? 1 : 0;
        runningSlowdowns += copy.expectedSlowdown;
    }

    /**
     * Takes a copy that has given back its slot. A cancelled copy can show only that its backend is slow, and a failed
     * one only that it is far too quick.
     */
    void ended(Copy<?> copy, UsualTime usual, double seconds, boolean served) {
        if (copy.expectedSlowdown == 0) {
            return;
        }
        runningSlowdowns = --running == 0 ? 0 : runningSlowdowns - copy.expectedSlowdown;
        Pace pace = paces.get(copy.backend());
        pace.heardFrom();
        longCopies[copy.backend()] -= copy.ofLongKind ? 1 : 0;
        double logDepth = Math.log(copy.atBackend());
        double logCrowding = logCrowding(logDepth);
        double logRatio = Math.log(seconds + TINY_SECONDS) - logCrowding - usual.logMedian() - logMedianBackend;
        double logSlowdown = pace.logSlowdown();
        boolean shows = served
                || (copy.cancelled
                        ? logRatio > logSlowdown + usual.margin()
                        : logSlowdown <= 0 && logRatio < logSlowdown);
        if (usual.isKnown() && shows) {
            persistence.add(pace.lastLog(), logRatio);
            pace.add(logRatio, usual.margin(), copy.expectedSlowdown > 1);
        }
        if (served && usual.isKnown()) {
            crowding.add(logDepth, logRatio + logCrowding - logSlowdown);
        }
    }

    /** Of two middle backends the quicker counts, so that one of two can be slow. */
    private void followMedian(Backends backends) {
        double[] logs = new double[backends.healthyCount()];
        for (int backend = 0, healthy = 0; backend < paces.size(); backend++) {
            if (backends.isHealthy(backend)) {
                logs[healthy++] = paces.get(backend).meanLog();
            }
        }
        Arrays.sort(logs);
        double step = logs[(logs.length - 1) / 2] / Math.min(turn, MEDIAN_TURNS);
        logMedianBackend += step;
        medianLog = logs[(logs.length - 1) / 2] - step;
        paces.forEach(pace -> pace.endTurn(step, medianLog, nowSeconds));
    }

    /** The logarithm of how much longer a copy takes for the copies at its backend than with the usual number. */
    private double logCrowding(double logDepth) {
        return crowding.slope() * (logDepth - crowding.meanX());
    }
}
