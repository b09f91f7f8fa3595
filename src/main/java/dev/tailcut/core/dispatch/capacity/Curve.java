package dev.tailcut.core.dispatch.capacity;

import static dev.tailcut.core.dispatch.capacity.Odds.WORKERS;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * How one backend's times depend on the copies that were open before them. For each number of workers, it keeps the
 * times of the copies that would not have had to wait. If that number is right, the others look the same after their
 * wait.
 */
final class Curve {
    /** One copy counts for no more than this, since a pause or a burst affects several alike. */
    private static final double MOST_FOR = 2;

    private static final double MOST_AGAINST = 4;

    /** The recent times and crowds span this many copies, or a quarter of a turn if that is more. */
    private static final int RECENT = 8;

    /** Little's law is taken to give this much too few workers, as stragglers make it do. */
    private static final double LITTLE_MARGIN = 1.25;

    /**
     * Overtaking shows only some of the workers. Pages that wait for calls to their own site are half of what is open.
     */
    private static final double OVERTAKING_MARGIN = 1.5;

    /**
     * With twice the copies, a backend that has the workers takes as long, and one that has not takes twice as long.
     */
    private static final double HINDERED = Math.log(1.5);

    /** The times of all copies, which is what to expect if none waits. */
    private final ServiceTime plain = new ServiceTime();

    // For each of WORKERS that some copy has gone beyond, at the backend and in the pool. The rest are like the plain
    // one.
    private final List<ServiceTime> own = new ArrayList<>();
    private final List<ServiceTime> shared = new ArrayList<>();

    private double recentLogOpen;
    private double recentLogTime;
    private int recent;

    /** The most workers that a recent copy has proved by overtaking. It fades. */
    private double provenWorkers;

    /** The most copies at once that have lately taken little longer than half as many do. It fades too. */
    private double unhindered = 1;

    /** Takes a copy that was served, and writes what it shows into {@code evidence}. */
    void add(Visit visit, double seconds, double logTime, Odds evidence) {
        weigh(visit, visit.atBackend, own, seconds, logTime, evidence.own);
        weigh(visit, visit.inPool, shared, seconds, logTime, evidence.shared);
        double scale = Math.min(1, MOST_FOR / evidence.best());
        evidence.replaceAll(odds -> odds > 0 ? scale * odds : Math.max(odds, -MOST_AGAINST));
        int open = visit.atBackend.open();
        plain.add(logTime, open);
        recent = Math.min(recent + 1, Math.max(RECENT, open / 4));
        recentLogOpen += (Math.log(open) - recentLogOpen) / recent;
        provenWorkers = Math.max((double) visit.leastWorkers(), provenWorkers * (1 - 1.0 / (RECENT * recent)));
        int half = Arrays.binarySearch(WORKERS, Math.max(1, open / 2));
        boolean quick =
                logTime < serviceWith(WORKERS[half < 0 ? -half - 2 : half]).centre() + HINDERED;
        unhindered = Math.max(quick ? open : 1, unhindered * (1 - 1.0 / (RECENT * Math.max(recent, open))));
        recentLogTime += (logTime - recentLogTime) / recent;
    }

    int unhinderedCopies() {
        return (int) Math.ceil(unhindered);
    }

    /** The times of the copies that need not wait, if the backend has so many workers. */
    ServiceTime serviceWith(int workers) {
        int index = Arrays.binarySearch(WORKERS, workers);
        return index >= 0 && index < own.size() ? own.get(index) : plain;
    }

    /**
     * The fewest copies at once that would do the backend's present work, if they took as long as so few have taken
     * before. It is {@link Capacity#NO_LIMIT} unless that is at most the given share of the copies that it has.
     */
    int enoughCopies(double mostShare) {
        double open = Math.exp(recentLogOpen);
        for (int i = 0; recent >= RECENT && i < own.size() && WORKERS[i] <= mostShare * open; i++) {
            double quicker = Math.exp(own.get(i).centre() - recentLogTime);
            if (quicker <= mostShare
                    && WORKERS[i] + 1 > Math.max(LITTLE_MARGIN * open * quicker, OVERTAKING_MARGIN * provenWorkers)) {
                return WORKERS[i];
            }
        }
        return Capacity.NO_LIMIT;
    }

    private void weigh(
            Visit visit, Visit.Crowd crowd, List<ServiceTime> times, double seconds, double logTime, double[] odds) {
        while (times.size() < WORKERS.length && WORKERS[times.size()] < crowd.open()) {
            times.add(plain.copy());
        }
        double ifPlain = plain.likelihood(logTime, 1);
        Arrays.fill(odds, 0);
        for (int i = 0; i < times.size(); i++) {
            ServiceTime time = times.get(i);
            boolean waited = crowd.open() > WORKERS[i];
            double served = visit.servedShare(crowd, WORKERS[i], seconds);
            // Outside a trial, few copies may be open because they have become quick, and not the other way round.
            if (time.isKnown() && (waited || visit.onTrial)) {
                double ifQueued = time.likelihood(logTime, served);
                // It is the wait that must explain a time, and not merely that this distribution is the more up to
                // date.
                odds[i] = Math.log(ifQueued / (waited ? Math.max(ifPlain, time.likelihood(logTime, 1)) : ifPlain));
            }
            if (!waited || (!time.isKnown() && served > 0)) {
                time.add(logTime + Math.log(served), visit.atBackend.open());
            }
        }
    }
}
