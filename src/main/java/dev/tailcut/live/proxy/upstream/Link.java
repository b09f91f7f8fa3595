package dev.tailcut.live.proxy.upstream;

import dev.tailcut.live.proxy.http.UnexpectedErrors;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpObject;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http2.Http2Error;
import io.netty.util.ReferenceCountUtil;
import org.jspecify.annotations.Nullable;

/**
 * The way to a backend for one request at a time: an HTTP/1.1 connection or an HTTP/2 stream. Its channel takes and
 * gives the same messages either way. It closes if the backend sends anything while no request is attached.
 */
public abstract class Link extends ChannelInboundHandlerAdapter {
    /** What is known of a request whose link broke. */
    public enum Loss {
        /** The backend says that it did not process the request. */
        UNPROCESSED,
        /** A reused connection closed before any byte came, as when a server times out an idle connection. */
        STALE,
        /** The backend may have acted on the request. */
        UNKNOWN
    }

    /** Receives the response. */
    public interface Listener {
        void onHead(HttpResponse head);

        /** Takes over the part's reference. */
        void onContent(HttpContent part);

        void onBroken(Loss loss);

        /**
         * The backend has reset its HTTP/2 stream, and all that came before has been passed on. Unless this releases
         * the link, {@link #onBroken} follows.
         */
        default void onReset(Http2Error error) {}

        /** There is nothing more to read for now. */
        default void onReadPaused() {}

        default void onWritabilityChanged() {}
    }

    private final Channel channel;
    private @Nullable Listener listener;

    Link(Channel channel) {
        this.channel = channel;
    }

    public Channel channel() {
        return channel;
    }

    public void attach(Listener next, boolean headRequest) {
        listener = next;
    }

    /**
     * Ends a use whose response is whole.
     *
     * @param keepAlive whether an HTTP/1.1 backend would take another request
     * @param requestWhole whether all of the request was written
     */
    public abstract void release(boolean keepAlive, boolean requestWhole);

    /** Abandons the request at once, in a way that the backend can notice. */
    public abstract void reset();

    /** How long its connection has left a sign of life unanswered, or 0. Only HTTP/2 can ask for one. */
    public long unresponsiveNanos() {
        return 0;
    }

    abstract Loss loss();

    final void detach() {
        listener = null;
    }

    final boolean isAttached() {
        return listener != null;
    }

    final void reportReset(Http2Error error) {
        if (listener != null) {
            listener.onReset(error);
        }
    }

    @Override
    public void channelRead(ChannelHandlerContext context, Object message) {
        if (listener == null
                || !(message instanceof HttpObject part)
                || part.decoderResult().isFailure()) {
            ReferenceCountUtil.release(message);
            broken();
        } else if (part instanceof HttpResponse head) {
            listener.onHead(head);
        } else {
            listener.onContent((HttpContent) part);
        }
    }

    @Override
    public void channelReadComplete(ChannelHandlerContext context) {
        if (listener != null) {
            listener.onReadPaused();
        }
    }

    @Override
    public void channelWritabilityChanged(ChannelHandlerContext context) {
        if (listener != null) {
            listener.onWritabilityChanged();
        }
    }

    @Override
    public void channelInactive(ChannelHandlerContext context) {
        broken();
    }

    /**
     * Breaks the link before the channel closes, or the decoder would take a reset for the end of a close-delimited
     * body.
     */
    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
        UnexpectedErrors.report(cause);
        broken();
    }

    private void broken() {
        Listener last = listener;
        Loss loss = loss();
        listener = null;
        channel.close();
        if (last != null) {
            last.onBroken(loss);
        }
    }
}
