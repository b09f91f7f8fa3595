package dev.tailcut.live.proxy.listener;

import java.time.Duration;

/**
 * The event that asks a connection to finish its requests and close.
 *
 * @param idleMillis how long an idle HTTP/1.1 connection is kept for one more request. Only a response can tell its
 *     client to leave, and a request that crosses the close is lost
 */
record Drain(long idleMillis) {
    /** About a slow round trip, so that a request on its way is served. */
    static final long ROUND_TRIP_MILLIS = 250;

    static final Drain STOPPING = new Drain(ROUND_TRIP_MILLIS);

    /** Apache and Node close idle connections after this long, so clients already have to cope with it. */
    private static final long USUAL_KEEP_ALIVE_MILLIS = 5_000;

    /** When another process takes new connections there is no hurry, but half the limit is left for the requests. */
    static Drain forSuccessor(Duration limit) {
        return new Drain(Math.min(USUAL_KEEP_ALIVE_MILLIS, limit.toMillis() / 2));
    }
}
