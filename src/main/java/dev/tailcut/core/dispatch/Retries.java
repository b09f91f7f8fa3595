package dev.tailcut.core.dispatch;

import java.util.stream.IntStream;

/**
 * Decides whether a request whose copies have failed gets another. A retry helps when one backend is in trouble. When
 * the whole pool is, or the request itself is the cause, it only adds to the trouble.
 */
final class Retries {
    /** Caps the damage of a request that kills every backend it reaches, where the operator has chosen the policy. */
    private static final int MOST_RESENDS = 3;

    /** One backend may die beside a request by chance. When a second one does, the request is the likely cause. */
    private static final int MOST_CASUALTIES = 2;

    /** Copies that errors may start at once. A backend that fails everything is ejected within about ten. */
    private static final double BURST_COPIES = 20;

    /** The pool is failing once so many second tries have failed with no good answer between, as by chance few do. */
    private static final int FAILING_RUN = 8;

    /** Backends that fall silent within this time probably share a host or a switch. It is well below a stall. */
    private static final double TOGETHER_SECONDS = 1;

    private final Backends backends;

    /** Errors are quick, so the copies that they start are counted and not timed. */
    private double credit = BURST_COPIES;

    private int failedSecondTries;

    Retries(Backends backends) {
        this.backends = backends;
    }

    /** Whether all backends seem to be failing, so that a plan with a budget should send each request only once. */
    boolean isFutile(Plan plan) {
        return failedSecondTries >= FAILING_RUN && plan.budget() != Plan.NO_BUDGET;
    }

    void started(Copy<?> copy) {
        backends.setSilentSince(copy.backend(), Math.min(backends.silentSince(copy.backend()), copy.startSeconds));
        credit -= !copy.extra && copy.request.hasErrorResponse && credit >= 1 ? 1 : 0;
    }

    /** Takes a copy that is giving back its slot. */
    void ended(Copy<?> copy, double nowSeconds) {
        if (copy.served || copy.responded || copy.state == Copy.State.WON) {
            boolean owesMore = backends.runningAt(copy.backend()) > 1;
            backends.setSilentSince(copy.backend(), owesMore ? nowSeconds : Double.POSITIVE_INFINITY);
        }
    }

    void won(Plan plan) {
        failedSecondTries = 0;
        credit = Math.min(BURST_COPIES, credit + plan.budget());
    }

    /**
     * Takes a copy that is leaving the race.
     *
     * @param usualSeconds a backend that had been silent for longer when the copy came was in trouble before it
     */
    void failed(Copy<?> copy, Failure failure, double usualSeconds) {
        Request<?> request = copy.request;
        copy.responded = failure == Failure.ERROR_RESPONSE || failure == Failure.LESSER_ANSWER;
        request.hasErrorResponse |= copy.responded;
        if (copy.state == Copy.State.STALLED || failure == Failure.NOT_SENT || failure == Failure.LESSER_ANSWER) {
            return;
        }
        if (failure != Failure.DIED && ++request.failures > 1) {
            failedSecondTries = Math.min(FAILING_RUN, failedSecondTries + 1);
        }
        if (!copy.responded && backends.silentSince(copy.backend()) >= copy.startSeconds - usualSeconds) {
            request.casualties++;
        }
    }

    /** How many more copies a request may start, now that it has none in the race. */
    int copiesLeft(Request<?> request, Plan plan) {
        int left = Math.max(request.unsent, mayResend(request) ? 1 : 0);
        boolean unaffordable = request.hasErrorResponse && credit < 1 && plan.budget() != Plan.NO_BUDGET;
        if (request.failures > 0 && (unaffordable || isFutile(plan))) {
            return 0;
        }
        return request.contained && request.casualties > 0 && !frozeWithOthers(request)
                ? Math.max(0, Math.min(left, MOST_CASUALTIES - request.casualties))
                : left;
    }

    /** Whether a backend that was never sent the request fell silent at about the same time, and still is. */
    private boolean frozeWithOthers(Request<?> request) {
        return request.hasStalledCopy()
                && IntStream.range(0, backends.count())
                        .filter(request::mayUse)
                        .anyMatch(other ->
                                Math.abs(backends.silentSince(other) - request.startSeconds) < TOGETHER_SECONDS);
    }

    /** Whether a request that has no copy in the race should queue for its next one. */
    boolean isWorthWaiting(Request<?> request, Plan plan) {
        int tried = 0;
        for (Copy<?> copy = request.newestCopy; copy != null; copy = copy.previous) {
            tried += backends.isHealthy(copy.backend()) ? 1 : 0;
        }
        // An idle-only spare never queues in order to improve on an error: that would add load to a tier shedding it.
        return (request.sharesBackend || tried < backends.healthyCount())
                && (mayResend(request) || plan.spares() != Spares.IDLE_ONLY);
    }

    /** Whether the failures so far leave it both safe and useful to try one more backend. */
    private static boolean mayResend(Request<?> request) {
        // A backend that refuses is not ruled out for a request that may share it, so its tries must be counted.
        boolean triedEnough =
                request.sharesBackend && request.newestCopy != null && request.newestCopy.number() > MOST_RESENDS;
        return !triedEnough && !request.hasErrorResponse && request.failures <= (request.replicable ? MOST_RESENDS : 0);
    }
}
