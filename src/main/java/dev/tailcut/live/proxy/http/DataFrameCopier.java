package dev.tailcut.live.proxy.http;

import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandler.Sharable;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.handler.codec.http2.Http2DataFrame;

/**
 * Gives each DATA frame a buffer of its own size. Netty's frames are slices of what was read from the socket, so one
 * that waits for a stalled destination would pin its neighbours too, and windows would not bound memory. This handler
 * goes between the frame codec and the multiplexer.
 */
@Sharable
public final class DataFrameCopier extends ChannelInboundHandlerAdapter {
    public static final DataFrameCopier HANDLER = new DataFrameCopier();

    private DataFrameCopier() {}

    @Override
    public void channelRead(ChannelHandlerContext context, Object frame) {
        if (!(frame instanceof Http2DataFrame data)) {
            context.fireChannelRead(frame);
            return;
        }
        ByteBuf copy;
        try {
            copy = context.alloc().buffer(data.content().readableBytes()).writeBytes(data.content());
        } finally {
            data.release();
        }
        context.fireChannelRead(data.replace(copy).stream(data.stream()));
    }
}
