package dev.tailcut.testbed;

import dev.tailcut.testbed.LoadReport.Outcome;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.handler.codec.http.HttpObject;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.handler.codec.http.LastHttpContent;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Reads the responses on one of the load generator's connections, and says how each request ended. */
final class LoadConnection extends SimpleChannelInboundHandler<HttpObject> {
    private @Nullable Consumer<Outcome> caller;
    private int status;
    private boolean keepAlive;

    void await(Consumer<Outcome> onEnd) {
        caller = onEnd;
        status = 0;
    }

    /** Reports the outcome of the request in flight. Does nothing if its outcome has been reported already. */
    void end(Outcome outcome) {
        Consumer<Outcome> waiting = caller;
        caller = null;
        if (waiting != null) {
            waiting.accept(outcome);
        }
    }

    @Override
    protected void channelRead0(ChannelHandlerContext context, HttpObject message) {
        if (message.decoderResult().isFailure()) {
            context.close();
        } else if (message instanceof HttpResponse head) {
            status = head.status().code();
            keepAlive = HttpUtil.isKeepAlive(head);
        } else if (message instanceof LastHttpContent && status >= 200) {
            if (!keepAlive) {
                context.close();
            }
            end(status < 400 ? Outcome.OK : Outcome.ERROR_RESPONSE);
        }
    }

    @Override
    public void channelInactive(ChannelHandlerContext context) {
        end(Outcome.BROKEN);
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
        end(Outcome.BROKEN);
        context.close();
    }
}
