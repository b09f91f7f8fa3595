package dev.tailcut.live.proxy.backend;

import dev.tailcut.core.time.Backoff;
import dev.tailcut.core.timing.CopyTiming;
import dev.tailcut.live.net.BackendAddress;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** One address of a pool, from when it joins until it leaves. Only {@link Health} writes its mutable fields. */
public final class Backend {
    /** Why a backend is ejected. The names appear in /status. */
    public enum DownReason {
        /** It does not accept connections, or fails the TLS handshake. */
        REFUSING,
        /** It takes requests and gives no response. */
        SILENT,
        /** It is new, and waits for its first active check while another backend is up. */
        UNCHECKED,
        /** It fails its active health checks. */
        FAILING_CHECKS,
        /** It answers with failures where its peers succeed. */
        FAILING_REQUESTS
    }

    volatile @Nullable DownReason downReason;
    volatile long lastAnswerNanos;

    /** When the newest of the requests that it has answered promptly was sent. */
    volatile long answeredSentNanos;

    /** Whether a request has waited for so long in silence that the backend is to be asked if it is alive. */
    volatile boolean suspect;

    /** When it was last asked whether it is alive. */
    long checkedNanos = Long.MIN_VALUE;

    /** Consecutive requests that got no response. */
    volatile int failuresInARow;

    /** While it is ejected for failing requests but is being tried again, the successes that it still needs. */
    volatile int trialLeft;

    /** Only its role ever changes. */
    volatile Origin origin;

    volatile boolean removed;
    boolean beingChecked;

    /** Whether it joined a pool that has active checks, and has passed none yet. */
    volatile boolean unproven;

    /** Consecutive active checks whose result contradicts its present state. */
    int contraryChecks;

    /** How long an ejection for silence lasts before the first check, or one for failing requests before the trial. */
    final Backoff ejection = Health.newEjectionBackoff();

    long ejectedAtNanos;
    long nextCheckNanos;

    private final int number;
    private final BackendAddress address;

    public Backend(int number, Origin origin, BackendAddress address) {
        this.number = number;
        this.origin = origin;
        this.address = address;
    }

    /** Its number in the scheduler and in traces, from 0. A later backend may inherit it. */
    public int number() {
        return number;
    }

    /** The name that the operator has given it, or else the one that its number has. */
    public String name() {
        return Objects.requireNonNullElse(origin.role().name(), CopyTiming.backendName(number));
    }

    public Origin origin() {
        return origin;
    }

    public BackendAddress address() {
        return address;
    }

    /** Whether it has left its pool. It may still be finishing copies. */
    public boolean isRemoved() {
        return removed;
    }

    /**
     * Whether it has promptly answered a request that was sent after the given instant, or a question about its
     * silence.
     */
    public boolean hasAnsweredOneSentAfter(long sentNanos) {
        return answeredSentNanos > sentNanos;
    }

    /** Whether any response, to a request or to a check, has begun since the instant. */
    public boolean hasAnsweredSince(long nanos) {
        return lastAnswerNanos > nanos;
    }

    /** Whether it is being checked because a request has waited long in silence. */
    public boolean isSuspect() {
        return suspect;
    }

    /** Whether it is ejected for failing requests, and is being given some to show that it has mended. */
    public boolean isOnTrial() {
        return trialLeft > 0;
    }

    /** Whether it responds to requests, if only with failures. */
    boolean responds() {
        return downReason == null || downReason == DownReason.FAILING_REQUESTS;
    }

    /** Why it is ejected, or null while it is up. */
    public @Nullable DownReason downReason() {
        return downReason;
    }

    @Override
    public String toString() {
        return name() + " (" + address + ")";
    }
}
