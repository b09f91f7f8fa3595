package dev.tailcut.live.net;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.handler.codec.http.DefaultFullHttpResponse;
import io.netty.handler.codec.http.FullHttpRequest;
import io.netty.handler.codec.http.FullHttpResponse;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpObjectAggregator;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpServerCodec;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.handler.codec.http.HttpVersion;
import io.netty.handler.flow.FlowControlHandler;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** A client of a {@link PageServer}. Its requests are read one at a time, and answered off the event loop. */
final class PageConnection extends SimpleChannelInboundHandler<FullHttpRequest> {
    /** How long a client may take over its next request. It outlasts the usual interval between scrapes. */
    private static final long REQUEST_SECONDS = 30;

    /** How long a response may take to be made and read, which is ample for the largest trace. */
    private static final long RESPONSE_SECONDS = 60;

    /** No page takes a body. A small one is read only so that its method can be refused. */
    private static final int MAX_BODY_BYTES = 64 * 1024;

    private final BiFunction<HttpMethod, String, FullHttpResponse> pages;
    private final Executor threads;
    private @Nullable Future<?> deadline;

    private PageConnection(BiFunction<HttpMethod, String, FullHttpResponse> pages, Executor threads) {
        this.pages = pages;
        this.threads = threads;
    }

    /** @param pages gives the response to a method and a target */
    static void install(Channel client, BiFunction<HttpMethod, String, FullHttpResponse> pages, Executor threads) {
        client.pipeline()
                .addLast(
                        new HttpServerCodec(),
                        new HttpObjectAggregator(MAX_BODY_BYTES),
                        new FlowControlHandler(),
                        new PageConnection(pages, threads));
    }

    @Override
    public void channelActive(ChannelHandlerContext context) {
        closeIn(REQUEST_SECONDS, context.channel());
    }

    @Override
    protected void channelRead0(ChannelHandlerContext context, FullHttpRequest request) {
        Channel client = context.channel();
        client.config().setAutoRead(false);
        closeIn(RESPONSE_SECONDS, client);
        if (request.decoderResult().isFailure()) {
            send(client, new DefaultFullHttpResponse(HttpVersion.HTTP_1_1, HttpResponseStatus.BAD_REQUEST), false);
            return;
        }
        boolean keepAlive =
                HttpUtil.isKeepAlive(request) && request.protocolVersion().isKeepAliveDefault();
        HttpMethod method = request.method();
        String target = request.uri();
        CompletableFuture.supplyAsync(() -> pages.apply(method, target), threads)
                .whenComplete((response, failure) -> {
                    if (failure == null) {
                        send(client, response, keepAlive);
                    } else {
                        LoggerFactory.getLogger("admin").warn("cannot make a page", failure);
                        client.close();
                    }
                });
    }

    @Override
    public void channelInactive(ChannelHandlerContext context) {
        stopDeadline();
    }

    /** The client has gone, or every thread is taken. */
    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
        context.close();
    }

    private void send(Channel client, FullHttpResponse response, boolean keepAlive) {
        HttpUtil.setKeepAlive(response, keepAlive);
        client.writeAndFlush(response).addListener(sent -> {
            if (keepAlive && sent.isSuccess()) {
                closeIn(REQUEST_SECONDS, client);
                client.config().setAutoRead(true);
            } else {
                client.close();
            }
        });
    }

    private void closeIn(long seconds, Channel client) {
        stopDeadline();
        deadline = client.eventLoop().schedule(() -> client.close(), seconds, SECONDS);
    }

    private void stopDeadline() {
        if (deadline != null) {
            deadline.cancel(false);
        }
    }
}
