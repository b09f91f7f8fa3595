package dev.tailcut.live.proxy.api;

import dev.tailcut.core.dispatch.Bounds;
import dev.tailcut.live.net.ClientTls;
import dev.tailcut.live.proxy.http.HashKey;
import dev.tailcut.live.proxy.http.OneTimeCredentials;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * A set of interchangeable backends and the limits on using them.
 *
 * @param slots the copies that each backend may work on at once
 * @param timeout the longest wait from a request's arrival to its response head
 * @param timeoutYieldsToCalls whether a gRPC call with a deadline may wait for all of that instead
 * @param backendMaxRequests the most that is open at a backend, whether or not it holds a slot
 * @param earlyHints whether 103 responses go on to the client
 * @param stickyCookie the name of the cookie that keeps a client to one backend, or empty if there is none
 * @param hashKey null unless backends are chosen by it
 */
public record PoolSettings(
        String name,
        int slots,
        int backendMaxRequests,
        Queueing queueing,
        Duration timeout,
        boolean timeoutYieldsToCalls,
        boolean earlyHints,
        String stickyCookie,
        SameSite stickySameSite,
        @Nullable HashKey hashKey,
        Copying copying,
        Forwarding forwarding,
        Dialing dialing,
        Checks checks) {
    public Bounds bounds() {
        return new Bounds(
                slots,
                backendMaxRequests,
                queueing.maxLength(),
                queueing.overloadWait().toNanos() / 1e9);
    }

    /** The SameSite attribute of a sticky cookie. */
    public enum SameSite {
        /** The cookie has no such attribute, which most browsers take for {@code Lax}. */
        UNSET,
        /** The cookie is also sent from within other sites' pages. */
        NONE,
        LAX,
        STRICT
    }

    /**
     * Which of the requests that a route allows to be copied really are.
     *
     * @param unwatchedToo whether a sort of request that is new here gets copies like any other
     * @param planIsFixed whether the operator has chosen the plan, so that copies go on even if they disagree
     * @param dryRun whether copies are only watched, so that the first one's answer is always the client's
     */
    public record Copying(
            OneTimeCredentials oneTime,
            boolean unwatchedToo,
            boolean planIsFixed,
            boolean dryRun,
            SameBackend sameBackend) {}

    /** Whether an extra copy may go to the backend of its first, on another connection. */
    public enum SameBackend {
        TRUE,
        FALSE,
        /** While the pool's one backend has one address. */
        AUTO;

        public boolean holdsFor(int addresses) {
            return this == TRUE || (this == AUTO && addresses == 1);
        }
    }

    /**
     * What is changed in a request's head on its way to a backend.
     *
     * @param host what replaces the Host field, {@link #OWN_HOST}, or null if the client's is kept
     */
    public record Forwarding(boolean via, @Nullable String host) {
        /** Stands for each backend's own name and port. */
        public static final String OWN_HOST = "auto";
    }
    /**
     * How many requests may wait for a slot, and for how long.
     *
     * @param overloadWait a new request is refused if it would have to wait longer than this
     */
    public record Queueing(int maxLength, Duration timeout, Duration overloadWait) {}

    /**
     * How connections to the backends are made.
     *
     * @param tls null if no backend uses TLS
     * @param maxResets the streams that may be reset on one HTTP/2 connection within 30 s
     */
    public record Dialing(
            boolean http2, @Nullable ClientTls tls, Duration connectTimeout, Duration idleTimeout, int maxResets) {}

    /**
     * How the backends' health is judged.
     *
     * @param path what active checks request, or null if there are none
     * @param host the Host field of a check, or null for the backend's own name
     * @param stallTimeout the silence after which a backend that owes an answer counts as frozen
     */
    public record Checks(@Nullable String path, @Nullable String host, Duration interval, Duration stallTimeout) {}
}
