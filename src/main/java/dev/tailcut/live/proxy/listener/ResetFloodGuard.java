package dev.tailcut.live.proxy.listener;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.netty.handler.codec.http2.Http2ConnectionAdapter;
import io.netty.handler.codec.http2.Http2Stream;

/**
 * Notices a client that opens streams only to have them reset, by itself or by provoking errors. Each makes a backend
 * work, and yet escapes the limit on concurrent streams (CVE-2023-44487 and CVE-2025-8671).
 *
 * <p>A stream that had a response does not count, however it ended: it cost the client as long a wait as any request.
 */
final class ResetFloodGuard extends Http2ConnectionAdapter {
    /** The time over which servers commonly count resets. */
    private static final long WINDOW_NANOS = SECONDS.toNanos(30);

    /**
     * How far the streams that were abandoned may outnumber those that were answered. A browser that leaves a page
     * abandons a hundred at most, and a flood passes this within a second.
     */
    private static final int MAX_EXCESS = 2_000;

    private final Runnable onFlood;
    private long windowStartNanos = System.nanoTime();
    private int excess;
    private boolean flooded;

    /** Runs {@code onFlood} at most once. */
    ResetFloodGuard(Runnable onFlood) {
        this.onFlood = onFlood;
    }

    @Override
    public void onStreamClosed(Http2Stream stream) {
        if (stream.isHeadersSent()) {
            excess = Math.max(0, excess - 1);
            return;
        }
        long now = System.nanoTime();
        if (now - windowStartNanos > WINDOW_NANOS) {
            windowStartNanos = now;
            excess = 0;
        }
        if (++excess > MAX_EXCESS && !flooded) {
            flooded = true;
            onFlood.run();
        }
    }
}
