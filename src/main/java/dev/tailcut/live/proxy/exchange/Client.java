package dev.tailcut.live.proxy.exchange;

import dev.tailcut.live.proxy.http.Peer;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandler;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.util.concurrent.Future;
import java.time.Duration;

/** Where a request came from: an HTTP/1.1 connection or an HTTP/2 stream. It is its channel's last handler. */
public interface Client extends ChannelHandler {
    /** The channel to write the response to. It takes the same messages in either protocol. */
    Channel channel();

    Peer peer();

    /** Pauses or resumes reading, according to whether the request's body can be taken. */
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
