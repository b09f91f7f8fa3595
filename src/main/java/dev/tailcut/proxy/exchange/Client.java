package dev.tailcut.proxy.exchange;

import dev.tailcut.proxy.http.Peer;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandler;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.util.concurrent.Future;
import java.time.Duration;

/** Where a request came from: an HTTP/1.1 connection or an HTTP/2 stream. It is its channel's last handler. */
public interface Client extends ChannelHandler {
    /** It takes the same messages either way. */
    Channel channel();

    Peer peer();

    /** Reads on or stops, by whether the request's body has somewhere to go. */
    void updateReading();

    /**
     * Adds what the protocol needs to a final head.
     *
     * @param lengthUnknown whether a body follows whose length the head does not give
     * @param last whether the connection should take no other request
     */
    void frame(HttpResponse head, boolean lengthUnknown, boolean last);

    /**
     * The response's last part has been written.
     *
     * @param written is done once that part has gone out
     * @param streamTimeout the one that the request began with
     */
    void replyEnded(Future<?> written, Duration streamTimeout);

    /** Ends a response that has begun in such a way that the client cannot take it for whole. */
    void cutShort();
}
