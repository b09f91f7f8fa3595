package dev.tailcut.live.proxy.exchange;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import dev.tailcut.live.net.BufferMemory;
import dev.tailcut.live.net.Pressure;
import dev.tailcut.live.proxy.http.BodyBuffer;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.HttpUtil;

/** The start of a copy's response, or all of it, kept from the client while another copy may do better. */
final class HeldResponse {
    /**
     * How long a head of unknown length races on without its body. A server may send its head first and work
     * afterwards, but one that is silent for longer is more likely waiting for events, and its client for the head.
     */
    private static final long SILENT_HEAD_NANOS = SECONDS.toNanos(1);

    /**
     * How long a body that has begun races on, if its length shows that it is no stream and that all of it can be held.
     */
    private static final long SMALL_BODY_NANOS = SECONDS.toNanos(1);

    /** The same for any other body. It may be a stream, so this is too short for a person to notice. */
    private static final long OPEN_BODY_NANOS = MILLISECONDS.toNanos(50);

    /** The most that races on before it is judged, however large max-replay-size is. Few pages are larger. */
    private static final int MAX_BYTES = 256 * 1024;

    /** The most that is held once memory is full. An error page still fits. */
    private static final int MAX_BYTES_WHEN_FULL = 8 * 1024;

    private final HttpResponse head;
    private final BodyBuffer body;
    private final int limit;
    private final long headNanos;
    private long bodyNanos;

    HeldResponse(HttpResponse head, int maxReplayBytes, long nowNanos) {
        this.head = head;
        limit = Math.min(maxReplayBytes, MAX_BYTES);
        body = new BodyBuffer(maxReplayBytes);
        headNanos = nowNanos;
    }

    HttpResponse head() {
        return head;
    }

    BodyBuffer body() {
        return body;
    }

    /** Takes over the part's reference. */
    void add(HttpContent part, long nowNanos) {
        if (body.size() == 0) {
            bodyNanos = nowNanos;
        }
        body.add(part);
        if (BufferMemory.pressure().isAtLeast(Pressure.FULL)) {
            body.lowerLimitTo(MAX_BYTES_WHEN_FULL);
        }
    }

    /** Whether so much has come that it is judged without the rest. */
    boolean isLargeEnough() {
        return body.size() > limit || body.isOverLimit();
    }

    /** When it stops waiting for the rest of its body, and is judged as it is. It may be never. */
    long gatherUntilNanos() {
        long length = HttpUtil.getContentLength(head, -1L);
        if (body.size() == 0) {
            return length < 0 ? headNanos + SILENT_HEAD_NANOS : Long.MAX_VALUE;
        }
        return bodyNanos + (length >= 0 && length <= limit ? SMALL_BODY_NANOS : OPEN_BODY_NANOS);
    }
}
