package dev.tailcut.live.proxy.exchange;

import static io.netty.handler.codec.http.HttpHeaderNames.HOST;

import dev.tailcut.live.net.BufferMemory;
import dev.tailcut.live.net.Pressure;
import dev.tailcut.live.operations.Operation;
import dev.tailcut.live.operations.Protocol;
import dev.tailcut.live.proxy.api.ListenerSettings;
import dev.tailcut.live.proxy.api.PoolSettings;
import dev.tailcut.live.proxy.backend.Origin;
import dev.tailcut.live.proxy.http.BodyBuffer;
import dev.tailcut.live.proxy.http.Grpc;
import dev.tailcut.live.proxy.http.Heads;
import dev.tailcut.live.proxy.http.RequestOperation;
import dev.tailcut.live.routing.Target;
import io.netty.channel.Channel;
import io.netty.handler.codec.http.DefaultHttpRequest;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.handler.codec.http.LastHttpContent;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * A request on its way to the backends. A body that is whole in memory can be sent any number of times. Any other is
 * streamed to the first connection that takes its head, and cannot be sent again.
 */
final class Upload {
    /**
     * How long a body that cannot be replicated is awaited before it is streamed. Most bodies come within it, so they
     * are checked whole before a backend sees them and hold no slot meanwhile.
     */
    private static final long BODY_WAIT_MILLIS = 50;

    /**
     * The same for a gRPC call, whose head does not say whether it is a stream. A unary call's frames come back to
     * back, and a stream's start is hardly delayed.
     */
    private static final long CALL_WAIT_MILLIS = 1;

    /** A call that a route allows to be replicated is surely unary, and loses its copies if it is streamed. */
    private static final long REPLICABLE_CALL_WAIT_MILLIS = 10;

    /** What {@link #waitMillis} gives for a body that is awaited whole. */
    static final long UNTIL_WHOLE = -1;

    private final HttpRequest head;
    private final boolean upgrade;
    private final boolean grpc;

    /** The time that a gRPC client gives its call, and the instant from which that counts. */
    private final long callTimeoutNanos;

    private final long callStartNanos;
    private final boolean lacksHost;
    private boolean wantsCopies;
    private final ListenerSettings settings;
    private final AtomicLong total;
    private final BodyBuffer held;
    private @Nullable Channel stream;
    private boolean whole;

    /** {@code total} counts the bytes that all uploads hold together. */
    Upload(HttpRequest head, boolean safeToRepeat, ListenerSettings settings, AtomicLong total) {
        this.head = head;
        this.upgrade = Heads.isUpgrade(head);
        grpc = Grpc.isCall(head);
        callTimeoutNanos = grpc ? Grpc.timeoutNanos(head) : Grpc.NO_TIMEOUT;
        callStartNanos = grpc ? System.nanoTime() : 0;
        this.lacksHost = !head.headers().contains(HOST);
        this.wantsCopies = safeToRepeat && !upgrade;
        this.settings = settings;
        this.total = total;
        held = new BodyBuffer(settings.maxReplayBytes());
    }

    /** Whether its method, its route and its head allow it to be sent twice. */
    boolean isSafeToRepeat() {
        return wantsCopies;
    }

    /** Finds what the request would run. Unless that only reads, the request is no longer safe to repeat. */
    Operation readOperation(Protocol protocol) {
        Operation operation = RequestOperation.of(protocol, head, held);
        wantsCopies &= operation.onlyReads();
        return operation;
    }

    /** Whether only its size keeps it from being replicated. */
    boolean isTooLargeForCopies() {
        return wantsCopies && !couldBeReplicated();
    }

    /** The listener's settings as they were when the request began. */
    ListenerSettings settings() {
        return settings;
    }

    HttpRequest head() {
        return head;
    }

    boolean isUpgrade() {
        return upgrade;
    }

    boolean isGrpc() {
        return grpc;
    }

    /** The time that a gRPC client gives its call, or {@link Grpc#NO_TIMEOUT}. */
    long callTimeoutNanos() {
        return callTimeoutNanos;
    }

    /** How long the rest of the body is awaited before what has come is sent. */
    long waitMillis() {
        if (couldBeReplicated()) {
            return grpc ? REPLICABLE_CALL_WAIT_MILLIS : UNTIL_WHOLE;
        }
        return grpc ? CALL_WAIT_MILLIS : BODY_WAIT_MILLIS;
    }

    boolean isHeadRequest() {
        return head.method().equals(HttpMethod.HEAD);
    }

    /** Whether it may go to several backends, provided that the rest of the body stays within the replay limit. */
    boolean couldBeReplicated() {
        return wantsCopies && !held.isOverLimit() && HttpUtil.getContentLength(head, 0L) <= settings.maxReplayBytes();
    }

    boolean isWhole() {
        return whole;
    }

    /** Whether the head was sent before the body was whole, so that the backend has had to wait for the client. */
    boolean isStreamed() {
        return stream != null;
    }

    boolean acceptsMore() {
        return stream == null ? !held.isOverLimit() : stream.isWritable();
    }

    /** Takes over the part's reference. Returns false if there is no memory to hold the body in. */
    boolean add(HttpContent part) {
        whole = part instanceof LastHttpContent;
        if (stream != null) {
            stream.write(part);
            return true;
        }
        int size = part.content().readableBytes();
        held.add(part);
        return size == 0
                || (total.addAndGet(size) <= settings.replayMemory()
                        && !BufferMemory.pressure().isAtLeast(Pressure.FULL));
    }

    void flush() {
        if (stream != null) {
            stream.flush();
        }
    }

    /** Sends a copy. {@code host} is that of the pool's {@link PoolSettings.Forwarding}. */
    void sendTo(Channel backend, Origin origin, @Nullable String host, int copyNumber) {
        // The encoder is done with the head once it is flushed, so the next copy may change it.
        head.headers().setInt(Heads.COPY, copyNumber);
        if (callTimeoutNanos != Grpc.NO_TIMEOUT) {
            Grpc.setTimeout(head, Math.max(1, callTimeoutNanos - (System.nanoTime() - callStartNanos)));
        }
        backend.write(host == null && !lacksHost ? head : headFor(origin, host));
        backend.writeAndFlush(held.replay());
        if (!whole) {
            stream = backend;
            release();
        }
    }

    void release() {
        if (held.size() > 0) {
            total.addAndGet(-held.size());
        }
        held.release();
    }

    /** A head with another Host. The client's own is left as it is, for the access log. */
    private HttpRequest headFor(Origin origin, @Nullable String host) {
        boolean own = host == null || host.equals(PoolSettings.Forwarding.OWN_HOST);
        HttpHeaders fields = head.headers().copy().set(HOST, own ? origin.authority() : host);
        // A backend would take an absolute target's host before the field.
        return new DefaultHttpRequest(
                head.protocolVersion(), head.method(), Target.of(head.uri()).path(), fields);
    }
}
