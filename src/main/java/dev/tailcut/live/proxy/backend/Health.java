package dev.tailcut.live.proxy.backend;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import dev.tailcut.core.dispatch.Availability;
import dev.tailcut.core.time.Backoff;
import dev.tailcut.live.net.BackendAddress;
import dev.tailcut.live.proxy.api.PoolSettings;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A pool's members, and which of them get copies. A broken backend is always idle, so without ejection least-loaded
 * placement would try it first every time.
 *
 * <p>Silence counts against a backend, and so do failures that its peers do not share. But bad requests can cause
 * either on any backend, so at most half are ejected for those. When all are down, all are tried:
 * requests then fail at once, and succeed as soon as any backend is back.
 *
 * <p>With active checks, a new backend is <em>unproven</em> until it passes one, and is used only while no proven
 * backend is up. Those that join together into such a pool, as at the start, all serve at once. When the first has
 * passed, the others have until the next round of {@link #dueForCheck} to pass too, so that a moment's difference moves
 * no sticky client.
 *
 * <p>This is a state machine with no clock or I/O: it is told what happened and when, and acts through {@link Effects}.
 * Any thread may call it. A response from a healthy backend takes no lock.
 */
public final class Health {
    /** Carries out the decisions. It is called under the lock of its {@code Health}, so it must not wait. */
    public interface Effects {
        /** Makes a backend of each newcomer, under a number that is free. */
        List<Backend> assignNumbers(Map<BackendAddress, Origin> newcomers);

        /** Says which requests the backend may be sent. It is also called when its role has changed. */
        void setAvailability(Backend backend, Availability availability);

        void log(String message);
    }

    /** So many consecutive requests without a response eject a backend. One or two can be the requests' own fault. */
    private static final int FAILURES_TO_EJECT = 5;

    /** So many consecutive active checks change a backend's state: the fewest that ignore a single odd result. */
    private static final int CHECKS_TO_CHANGE = 2;

    /** So many consecutive successes end a trial. More would keep a backend out for its application's own errors. */
    private static final int SUCCESSES_TO_RETURN = 3;

    /**
     * Without active checks, how long an ejected backend waits for each check. A restarted server is soon back in use,
     * and a dead one costs two connection attempts a second.
     */
    private static final long MIN_EJECTION_NANOS = MILLISECONDS.toNanos(500);

    /**
     * An ejection for silence or failures doubles with each relapse up to this, so a mended backend is back within
     * seconds.
     */
    private static final long MAX_EJECTION_NANOS = SECONDS.toNanos(8);

    /** An ejection this long after the previous one is no relapse. It is well above the longest ejection. */
    private static final long BACKOFF_RESET_NANOS = SECONDS.toNanos(60);

    /**
     * A backend is not taken for frozen before this many times the request's usual time. Ordinary slow
     * responses seldom take so long.
     */
    private static final int STALL_FACTOR = 10;

    private final Effects effects;
    private volatile PoolSettings.Checks checks;
    private volatile List<Backend> members = List.of();
    private Census census = new Census();

    /** Whether any backend may be a suspect that has not been checked yet. */
    private boolean suspects;

    /** Whether a proven backend was up when last looked for, so that the unproven ones can be spared. */
    private boolean provenIsUp;

    private volatile long ejections;
    private volatile long lastAnswerNanos;

    public Health(PoolSettings.Checks checks, Effects effects) {
        this.checks = checks;
        this.effects = effects;
    }

    static Backoff newEjectionBackoff() {
        return new Backoff(Duration.ofNanos(MIN_EJECTION_NANOS), 2, Duration.ofNanos(MAX_EJECTION_NANOS));
    }

    public void configure(PoolSettings.Checks next) {
        checks = next;
        if (next.path() == null) {
            members.forEach(backend -> backend.unproven = false);
        }
    }

    public List<Backend> members() {
        return members;
    }

    /** How many times a backend has gone from up to down. */
    public long ejections() {
        return ejections;
    }

    /**
     * Replaces the members. Those that stay keep their numbers and their health. New ones join before old ones leave.
     */
    public synchronized void setMembers(Map<BackendAddress, Origin> wanted) {
        Map<BackendAddress, Backend> leaving = new HashMap<>();
        members.forEach(backend -> leaving.put(backend.address(), backend));
        var joining = new LinkedHashMap<BackendAddress, Origin>();
        var next = new ArrayList<Backend>();
        boolean rolesChanged = false;
        for (var entry : wanted.entrySet()) {
            Backend known = leaving.get(entry.getKey());
            Origin origin = entry.getValue();
            if (known != null && known.origin().server().equals(origin.server())) {
                rolesChanged |= !known.origin().equals(origin);
                known.origin = origin;
                next.add(leaving.remove(entry.getKey()));
            } else {
                joining.put(entry.getKey(), origin);
            }
        }
        boolean sameMembers = joining.isEmpty() && leaving.isEmpty();
        if (sameMembers && !rolesChanged) {
            return;
        }
        List<Backend> joined = effects.assignNumbers(joining);
        provenIsUp = hasProvenUp(next);
        for (Backend backend : joined) {
            backend.unproven = checks.path() != null;
            backend.downReason = backend.unproven && provenIsUp ? Backend.DownReason.UNCHECKED : null;
        }
        next.addAll(joined);
        next.sort(Comparator.comparingInt(Backend::number));
        if (!members.isEmpty() && !sameMembers) {
            effects.log("backends " + joined + " join, and " + leaving.values() + " leave");
        }
        members = List.copyOf(next);
        census = new Census();
        members.forEach(backend -> census.count(backend, 1));
        publishAll();
        for (Backend backend : leaving.values()) {
            effects.setAvailability(backend, Availability.NONE);
            backend.removed = true;
        }
    }

    /**
     * Records that a response has begun.
     *
     * @param prompt whether it came well before a request counts as long
     */
    public void answered(Backend backend, long sentNanos, long nowNanos, boolean prompt) {
        backend.lastAnswerNanos = nowNanos;
        lastAnswerNanos = nowNanos;
        if (prompt && sentNanos > backend.answeredSentNanos) {
            backend.answeredSentNanos = sentNanos;
        }
        if (backend.failuresInARow > 0 || backend.downReason == Backend.DownReason.SILENT) {
            responsive(backend);
        }
    }

    /** Records that a check has had a response, with any status. The backend is then not frozen. */
    public synchronized void answeredCheck(Backend backend, long nowNanos) {
        backend.lastAnswerNanos = nowNanos;
        if (backend.suspect) {
            backend.answeredSentNanos = Math.max(backend.answeredSentNanos, backend.checkedNanos);
        }
        if (checks.path() == null && backend.downReason == Backend.DownReason.SILENT) {
            responsive(backend);
        }
    }

    /** Ends a run of failures, and an ejection for silence. */
    private synchronized void responsive(Backend backend) {
        backend.failuresInARow = 0;
        if (backend.downReason == Backend.DownReason.SILENT) {
            changeState(backend, null, "is up");
        }
    }

    /** Records that a connection broke, or the time ran out, before any response. */
    public synchronized void gaveNoResponse(Backend backend, long nowNanos) {
        int failuresInARow = backend.failuresInARow + 1;
        backend.failuresInARow = failuresInARow;
        if (failuresInARow >= FAILURES_TO_EJECT) {
            ejectForSilence(backend, nowNanos, "gave no response " + FAILURES_TO_EJECT + " times in a row");
        }
    }

    /**
     * Whether a backend that has owed a response since {@code sentNanos} seems frozen, in which case it is also
     * ejected. That takes a silence of stall-timeout. The wait is stretched, up to half of the request's timeout, in a
     * slow pool, and doubled if no other backend has answered meanwhile, since the cause may be one that all share.
     *
     * <p>Silence alone may be one long request on a quiet site. So after half of stall-timeout the backend is due for a
     * check, and it is frozen only if that too has gone unanswered for a quarter of stall-timeout.
     *
     * @param settings those that the waiting request began with
     */
    public boolean isStalled(Backend backend, PoolSettings settings, long usualNanos, long sentNanos, long nowNanos) {
        long silentSince = Math.max(sentNanos, backend.lastAnswerNanos);
        long stallTimeout = settings.checks().stallTimeout().toNanos();
        long stretched = Math.max(STALL_FACTOR * usualNanos, lastAnswerNanos > silentSince ? 0 : 2 * stallTimeout);
        if (nowNanos - silentSince < stallTimeout / 2
                || !hasIgnoredCheck(backend, silentSince, nowNanos - stallTimeout / 4)
                || nowNanos - silentSince
                        < Math.max(
                                stallTimeout,
                                Math.min(stretched, settings.timeout().toNanos() / 2))) {
            return false;
        }
        ejectForSilence(
                backend, nowNanos, "has been silent for " + NANOSECONDS.toMillis(nowNanos - silentSince) + " ms");
        return true;
    }

    /** Ejects a backend that fails more than its peers, or ends its trial. No check can clear it, but only requests. */
    public synchronized void failsRequests(Backend backend, long nowNanos, String message) {
        if (backend.isOnTrial()) {
            backend.trialLeft = 0;
            beginEjection(backend, nowNanos);
            publishUsable(backend);
        } else if (backend.downReason == null && census.maySpare(backend)) {
            beginEjection(backend, nowNanos);
            changeState(backend, Backend.DownReason.FAILING_REQUESTS, message);
        }
    }

    /** Records an answer, other than a failure, of a backend that is on trial. */
    public synchronized void succeededOnTrial(Backend backend) {
        int left = backend.trialLeft;
        if (left == 1) {
            changeState(backend, null, "is up");
        } else if (left > 1) {
            backend.trialLeft = left - 1;
        }
    }

    public synchronized void connectFailed(Backend backend, Throwable cause) {
        if (backend.responds()) {
            changeState(
                    backend,
                    Backend.DownReason.REFUSING,
                    "is down: " + Objects.requireNonNullElse(cause.getMessage(), "the connection closed"));
        }
    }

    /** Ends an ejection for refusing, unless there are active checks: a server may listen long before it is ready. */
    public void connected(Backend backend) {
        if (backend.downReason == Backend.DownReason.REFUSING && checks.path() == null) {
            changeState(backend, null, "is up");
        }
    }

    /**
     * Records the result of an active check.
     *
     * @param problem why it failed, or null if it passed
     */
    public synchronized void checked(Backend backend, @Nullable String problem) {
        boolean contrary = (problem == null) != backend.responds();
        backend.contraryChecks = contrary ? backend.contraryChecks + 1 : 0;
        // One check is enough to let an unproven backend in, or to keep it out while it can be spared.
        boolean decidesAlone = backend.unproven
                && (problem == null
                        ? contrary
                        : backend.downReason == Backend.DownReason.UNCHECKED || (contrary && provenIsUp));
        if (problem == null) {
            provenIsUp |= backend.unproven;
            backend.unproven = false;
        }
        if (decidesAlone || backend.contraryChecks >= CHECKS_TO_CHANGE) {
            changeState(
                    backend,
                    problem == null ? null : Backend.DownReason.FAILING_CHECKS,
                    problem == null ? "is up" : "fails its checks: " + problem);
        }
    }

    /**
     * The backends to check now. None is returned again until {@link #checkEnded} is called for it. Trials that are due
     * begin.
     */
    public synchronized List<Backend> dueForCheck(long nowNanos) {
        boolean active = checks.path() != null;
        var due = new ArrayList<Backend>();
        List<Backend> toLookAt = active || census.hasDown() || suspects ? members : List.of();
        suspects = false;
        provenIsUp = active && hasProvenUp(members);
        for (Backend backend : toLookAt) {
            if (!active && isForChecks(backend.downReason)) {
                changeState(backend, null, "is up, now that it is not checked");
            } else if (provenIsUp && backend.unproven && backend.downReason == null) {
                changeState(backend, Backend.DownReason.UNCHECKED, "waits for its first good check");
            }
            if (backend.downReason == Backend.DownReason.FAILING_REQUESTS
                    && !backend.isOnTrial()
                    && !backend.ejection.isPausing(nowNanos)) {
                backend.trialLeft = SUCCESSES_TO_RETURN;
                publishUsable(backend);
            }
            boolean routine = (active || !backend.responds()) && nowNanos >= backend.nextCheckNanos;
            if ((routine || backend.suspect) && !backend.beingChecked) {
                backend.beingChecked = true;
                // The first check that goes unanswered dates the question, however many follow it.
                if (backend.checkedNanos <= backend.lastAnswerNanos || backend.suspect) {
                    backend.checkedNanos = nowNanos;
                }
                due.add(backend);
            }
        }
        return due;
    }

    /** Records that tailcut itself could not make a check, so the backend has not ignored one. */
    public synchronized void checkNotMade(Backend backend) {
        backend.checkedNanos = Long.MIN_VALUE;
    }

    public synchronized void checkEnded(Backend backend, long nowNanos) {
        backend.beingChecked = false;
        backend.suspect = false;
        backend.nextCheckNanos = nowNanos
                + (checks.path() == null
                        ? MIN_EJECTION_NANOS
                        : checks.interval().toNanos());
    }

    /** Makes a check of a silent backend due, unless one has begun since the instant. */
    public synchronized void askIfAlive(Backend backend, long silentSinceNanos) {
        if (backend.checkedNanos <= silentSinceNanos && !backend.suspect) {
            backend.suspect = true;
            suspects = true;
        }
    }

    /** Whether a check began between the two instants. If none has since the first, one is now due. */
    private synchronized boolean hasIgnoredCheck(Backend backend, long silentSinceNanos, long latestNanos) {
        askIfAlive(backend, silentSinceNanos);
        return backend.checkedNanos > silentSinceNanos && backend.checkedNanos <= latestNanos;
    }

    /** Ejects the backend, unless half are already out for silence or failures. */
    private synchronized void ejectForSilence(Backend backend, long nowNanos, String message) {
        if (backend.isOnTrial() || (backend.downReason == null && census.maySpare(backend))) {
            beginEjection(backend, nowNanos);
            backend.nextCheckNanos = backend.ejection.endNanos();
            changeState(backend, Backend.DownReason.SILENT, message);
        }
    }

    /** Each relapse doubles the time for which the backend is left alone. */
    private static void beginEjection(Backend backend, long nowNanos) {
        if (nowNanos - backend.ejectedAtNanos >= BACKOFF_RESET_NANOS) {
            backend.ejection.reset();
        }
        backend.ejection.begin(nowNanos);
        backend.ejectedAtNanos = nowNanos;
    }

    private static boolean hasProvenUp(List<Backend> backends) {
        return backends.stream()
                .anyMatch(backend -> backend.downReason == null
                        && !backend.unproven
                        && !backend.origin().role().drain());
    }

    private static boolean isForChecks(Backend.@Nullable DownReason reason) {
        return reason == Backend.DownReason.UNCHECKED || reason == Backend.DownReason.FAILING_CHECKS;
    }

    private synchronized void changeState(Backend backend, Backend.@Nullable DownReason downReason, String message) {
        Backend.DownReason before = backend.downReason;
        if (backend.removed || before == downReason) {
            return;
        }
        Census.InUse inUse = census.inUse();
        census.count(backend, -1);
        long count = ejections + (before == null && downReason != Backend.DownReason.UNCHECKED ? 1 : 0);
        ejections = count;
        backend.downReason = downReason;
        backend.failuresInARow = 0;
        backend.contraryChecks = 0;
        backend.trialLeft = 0;
        census.count(backend, 1);
        if (census.inUse() == inUse) {
            publishUsable(backend);
        } else {
            publishAll();
        }
        effects.log("backend " + backend + " " + message);
    }

    /** Those that come into use are first, so that a waiting request never finds none. */
    private void publishAll() {
        members.stream().sorted(Comparator.comparing(census::availabilityOf)).forEach(this::publishUsable);
    }

    private void publishUsable(Backend backend) {
        effects.setAvailability(backend, census.availabilityOf(backend));
    }
}
