package dev.tailcut.proxy.exchange;

import static io.netty.handler.codec.http.HttpHeaderNames.HOST;

import dev.tailcut.proxy.api.ListenerSettings;
import dev.tailcut.proxy.api.PoolSettings;
import dev.tailcut.proxy.backend.Origin;
import dev.tailcut.proxy.http.BodyBuffer;
import dev.tailcut.proxy.http.Heads;
import dev.tailcut.routing.Target;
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
    private final HttpRequest head;
    private final boolean upgrade;
    private final boolean lacksHost;
    private final boolean wantsCopies;
    private final ListenerSettings settings;
    private final AtomicLong total;
    private final BodyBuffer held;
    private @Nullable Channel stream;
    private boolean whole;

    /** {@code total} counts the bytes that all uploads hold together. */
    Upload(HttpRequest head, boolean safeToRepeat, ListenerSettings settings, AtomicLong total) {
        this.head = head;
        this.upgrade = Heads.isUpgrade(head);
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

    /** Whether only its size keeps it from being replicated. */
    boolean isTooLargeForCopies() {
        return wantsCopies && !couldBeReplicated();
    }

    /** The listener's settings as they were when the request began. */
    ListenerSettings settings() {
        return settings;
    }

    boolean isUpgrade() {
        return upgrade;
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

    /** Takes over the part's reference. Returns false if holding it has passed the limit on all uploads together. */
    boolean add(HttpContent part) {
        whole = part instanceof LastHttpContent;
        if (stream != null) {
            stream.write(part);
            return true;
        }
        int size = part.content().readableBytes();
        held.add(part);
        return size == 0 || total.addAndGet(size) <= settings.replayMemory();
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
