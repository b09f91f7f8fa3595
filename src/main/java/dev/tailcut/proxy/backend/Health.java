package dev.tailcut.proxy.backend;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import dev.tailcut.proxy.api.PoolSettings;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A pool's members, and which of them get copies. A backend that is broken is always idle, so least-loaded placement
 * would otherwise try it first every time.
 *
 * <p>No status counts against a backend, since an application's error is no fault of its server. Silence does, but a
 * bad request can cause that anywhere, so it never takes out more than half. When all are down, all are tried: requests
 * then fail at once, and succeed as soon as any backend is back.
 */
public final class Health {
    /** Carries out the decisions. It is called under the lock of its {@code Health}, so it must not wait. */
    public interface Effects {
        /** Makes a backend of each newcomer, under a number that is free. */
        List<Backend> assignNumbers(Map<InetSocketAddress, Origin> newcomers);

        /** Says whether the backend may be sent copies. */
        void setUsable(Backend backend, boolean usable);

        void log(String message);
    }

    private static final int FAILURES_TO_EJECT = 5;
    private static final int CHECKS_TO_CHANGE = 2;
    private static final long MIN_EJECTION_NANOS = MILLISECONDS.toNanos(500);
    private static final long MAX_EJECTION_NANOS = SECONDS.toNanos(8);
    private static final long BACKOFF_RESET_NANOS = SECONDS.toNanos(60);

    /** A backend is not frozen for taking this many times what the pool's answers usually take. */
    private static final int STALL_FACTOR = 10;

    private final Effects effects;
    private volatile PoolSettings.Checks checks;
    private volatile List<Backend> members = List.of();
    private int down;
    private int silent;
    private volatile long ejections;
    private volatile long lastAnswerNanos;

    /** A running mean, which loses nothing that matters when two loops race on it. */
    private volatile long meanAnswerNanos;

    public Health(PoolSettings.Checks checks, Effects effects) {
        this.checks = checks;
        this.effects = effects;
    }

    public void configure(PoolSettings.Checks next) {
        checks = next;
    }

    public List<Backend> members() {
        return members;
    }

    public long ejections() {
        return ejections;
    }

    /** Those that stay keep their numbers and their health. The new ones join before the old ones leave. */
    public synchronized void setMembers(Map<InetSocketAddress, Origin> wanted) {
        Map<InetSocketAddress, Backend> leaving = new HashMap<>();
        members.forEach(backend -> leaving.put(backend.address(), backend));
        var joining = new LinkedHashMap<InetSocketAddress, Origin>();
        var next = new ArrayList<Backend>();
        wanted.forEach((address, origin) -> {
            Backend known = leaving.get(address);
            if (known != null && known.origin().equals(origin)) {
                next.add(leaving.remove(address));
            } else {
                joining.put(address, origin);
            }
        });
        if (joining.isEmpty() && leaving.isEmpty()) {
            return;
        }
        List<Backend> joined = effects.assignNumbers(joining);
        next.addAll(joined);
        next.sort(Comparator.comparingInt(Backend::number));
        if (!members.isEmpty()) {
            effects.log("backends " + joined + " join, and " + leaving.values() + " leave");
        }
        members = List.copyOf(next);
        down = (int) next.stream().filter(backend -> backend.downReason != null).count();
        silent = (int) next.stream()
                .filter(backend -> backend.downReason == Backend.DownReason.SILENT)
                .count();
        members.forEach(this::tellScheduler);
        for (Backend backend : leaving.values()) {
            effects.setUsable(backend, false);
            backend.removed = true;
        }
    }

    /** A request's response has begun, so long after it was sent. */
    public void answered(Backend backend, long nowNanos, long tookNanos) {
        backend.lastAnswerNanos = nowNanos;
        lastAnswerNanos = nowNanos;
        long usual = meanAnswerNanos;
        meanAnswerNanos = usual + (tookNanos - usual) / 32;
        if (backend.failuresInARow > 0 || backend.downReason == Backend.DownReason.SILENT) {
            responsive(backend);
        }
    }

    public synchronized void responsive(Backend backend) {
        backend.failuresInARow = 0;
        if (backend.downReason == Backend.DownReason.SILENT) {
            set(backend, null, "is up");
        }
    }

    /** A connection broke, or the time ran out, before any response. */
    public synchronized void gaveNoResponse(Backend backend, long nowNanos) {
        int failuresInARow = backend.failuresInARow + 1;
        backend.failuresInARow = failuresInARow;
        if (failuresInARow >= FAILURES_TO_EJECT) {
            ejectForSilence(backend, nowNanos, "gave no response " + FAILURES_TO_EJECT + " times running");
        }
    }

    /**
     * Whether a backend that was sent a request then seems frozen, in which case it is ejected. If no other has
     * answered either, there may be nowhere better to go, and it gets twice as long.
     */
    public boolean isStalled(Backend backend, PoolSettings settings, long sentNanos, long nowNanos) {
        long since = Math.max(sentNanos, backend.lastAnswerNanos);
        long least = settings.checks().stallTimeout().toNanos();
        long longer = Math.max(STALL_FACTOR * meanAnswerNanos, lastAnswerNanos > since ? 0 : 2 * least);
        if (nowNanos - since
                < Math.max(least, Math.min(longer, settings.timeout().toNanos() / 2))) {
            return false;
        }
        ejectForSilence(backend, nowNanos, "has been silent for " + NANOSECONDS.toMillis(nowNanos - since) + " ms");
        return true;
    }

    public synchronized void connectFailed(Backend backend, Throwable cause) {
        if (backend.downReason == null) {
            set(
                    backend,
                    Backend.DownReason.REFUSING,
                    "is down: " + Objects.requireNonNullElse(cause.getMessage(), "the connection closed"));
        }
    }

    /** With active checks, only they bring a backend back: a server may listen long before it is ready. */
    public void connected(Backend backend) {
        if (backend.downReason == Backend.DownReason.REFUSING && checks.path() == null) {
            set(backend, null, "is up");
        }
    }

    /** The problem is null for a check that passed. */
    public synchronized void checked(Backend backend, @Nullable String problem) {
        boolean against = (problem == null) != (backend.downReason == null);
        backend.contraryChecks = against ? backend.contraryChecks + 1 : 0;
        if (backend.contraryChecks >= CHECKS_TO_CHANGE) {
            set(
                    backend,
                    problem == null ? null : Backend.DownReason.FAILING_CHECKS,
                    problem == null ? "is up" : "fails its checks: " + problem);
        }
    }

    /** The backends to look at now. None is given again until {@link #checkEnded}. */
    public synchronized List<Backend> dueForCheck(long nowNanos) {
        boolean active = checks.path() != null;
        var due = new ArrayList<Backend>();
        for (Backend backend : active || down > 0 ? members : List.<Backend>of()) {
            if (!active && backend.downReason == Backend.DownReason.FAILING_CHECKS) {
                set(backend, null, "is up, now that it is not checked");
            }
            if ((active || backend.downReason != null) && !backend.beingChecked && nowNanos >= backend.nextCheckNanos) {
                backend.beingChecked = true;
                due.add(backend);
            }
        }
        return due;
    }

    public synchronized void checkEnded(Backend backend, long nowNanos) {
        backend.beingChecked = false;
        backend.nextCheckNanos = nowNanos
                + (checks.path() == null
                        ? MIN_EJECTION_NANOS
                        : checks.interval().toNanos());
    }

    /** One that answers probes but not requests is kept out for longer each time. */
    private synchronized void ejectForSilence(Backend backend, long nowNanos, String message) {
        if (backend.downReason == null && silent < members.size() / 2) {
            long longer = nowNanos - backend.ejectedAtNanos < BACKOFF_RESET_NANOS ? 2 * backend.ejectionNanos : 0;
            backend.ejectionNanos = Math.min(Math.max(MIN_EJECTION_NANOS, longer), MAX_EJECTION_NANOS);
            backend.ejectedAtNanos = nowNanos;
            backend.nextCheckNanos = nowNanos + backend.ejectionNanos;
            set(backend, Backend.DownReason.SILENT, message);
        }
    }

    private synchronized void set(Backend backend, Backend.@Nullable DownReason downReason, String message) {
        Backend.DownReason before = backend.downReason;
        if (backend.removed || before == downReason) {
            return;
        }
        boolean allWereDown = down == members.size();
        down += (downReason == null ? 0 : 1) - (before == null ? 0 : 1);
        silent += (downReason == Backend.DownReason.SILENT ? 1 : 0) - (before == Backend.DownReason.SILENT ? 1 : 0);
        long count = ejections + (before == null ? 1 : 0);
        ejections = count;
        backend.downReason = downReason;
        backend.failuresInARow = 0;
        backend.contraryChecks = 0;
        (allWereDown || down == members.size() ? members : List.of(backend)).forEach(this::tellScheduler);
        effects.log("backend " + backend + " " + message);
    }

    private void tellScheduler(Backend backend) {
        effects.setUsable(backend, backend.downReason == null || down == members.size());
    }
}
