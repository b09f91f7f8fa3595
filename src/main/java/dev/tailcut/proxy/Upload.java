package dev.tailcut.proxy;

import static io.netty.handler.codec.http.HttpHeaderNames.HOST;

import dev.tailcut.net.Addresses;
import io.netty.channel.Channel;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.handler.codec.http.LastHttpContent;
import java.net.InetSocketAddress;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/**
 * A request on its way to the backends. A body that is whole in memory can be sent any number of times. One that is
 * not follows its head to the first connection that takes it, and is gone.
 */
final class Upload {
    /** Keeps request ids apart across restarts and across dispatchers. */
    private static final String ID_PREFIX =
            "%016x-".formatted(ThreadLocalRandom.current().nextLong());

    private final HttpRequest head;
    private final boolean upgrade;
    private final boolean lacksHost;
    private final BodyBuffer held = new BodyBuffer();
    private @Nullable Channel stream;
    private boolean whole;

    Upload(HttpRequest head, String clientAddress, long requestNumber) {
        this.head = head;
        this.upgrade = Heads.isUpgrade(head);
        this.lacksHost = !head.headers().contains(HOST);
        Heads.rewriteForBackend(head, upgrade, clientAddress, ID_PREFIX + requestNumber);
    }

    boolean isUpgrade() {
        return upgrade;
    }

    boolean isHeadRequest() {
        return head.method().equals(HttpMethod.HEAD);
    }

    /** Whether it may go to several backends, provided that the rest of the body stays within the replay limit. */
    boolean couldBeReplicated() {
        return Heads.isSafe(head.method())
                && !upgrade
                && !held.isOverLimit()
                && HttpUtil.getContentLength(head, 0L) <= Limits.REPLAY_BYTES;
    }

    boolean isWhole() {
        return whole;
    }

    /** Whether a backend has been made to wait for the client. */
    boolean isStreamed() {
        return stream != null;
    }

    boolean acceptsMore() {
        return stream == null ? !held.isOverLimit() : stream.isWritable();
    }

    /** Takes over the part's reference. */
    void add(HttpContent part) {
        whole = part instanceof LastHttpContent;
        if (stream == null) {
            held.add(part);
        } else {
            stream.write(part);
        }
    }

    void flush() {
        if (stream != null) {
            stream.flush();
        }
    }

    void sendTo(Channel backend, InetSocketAddress address, int copyNumber) {
        // The encoder is done with the head when write returns, so the copies can take turns with it.
        head.headers().setInt(Heads.COPY, copyNumber);
        if (lacksHost) {
            head.headers().set(HOST, Addresses.format(address));
        }
        backend.write(head);
        backend.writeAndFlush(held.replay());
        if (!whole) {
            stream = backend;
            held.release();
        }
    }

    void release() {
        held.release();
    }
}
