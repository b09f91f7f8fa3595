package dev.tailcut.testbed;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.handler.codec.http.DefaultFullHttpResponse;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpObject;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpVersion;
import io.netty.util.AttributeKey;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.Future;
import java.util.function.ToDoubleFunction;

/**
 * A server with a few workers and a queue, which waits out each request's time instead of computing. All of its
 * connections must be on one event loop.
 */
@ChannelHandler.Sharable
final class SyntheticBackend extends SimpleChannelInboundHandler<HttpObject> {
    private static final int MAX_WAITING = 100_000;
    private static final AttributeKey<Future<?>> WORK = AttributeKey.valueOf("work");

    private record Job(Channel client, double seconds) {}

    private final byte[] body;
    private final boolean cancels;
    private final ToDoubleFunction<HttpRequest> serviceTime;
    private final Queue<Job> waiting = new ArrayDeque<>();
    private int idleWorkers;

    /** Unless it {@code cancels}, it finishes a job whose client has gone, as PHP and servlets do. */
    SyntheticBackend(String name, int workers, boolean cancels, ToDoubleFunction<HttpRequest> serviceTime) {
        this.body = (name + "\n").getBytes(US_ASCII);
        this.idleWorkers = workers;
        this.cancels = cancels;
        this.serviceTime = serviceTime;
    }

    @Override
    protected void channelRead0(ChannelHandlerContext context, HttpObject message) {
        if (message.decoderResult().isFailure() || waiting.size() >= MAX_WAITING) {
            context.close();
        } else if (message instanceof HttpRequest request) {
            waiting.add(new Job(context.channel(), serviceTime.applyAsDouble(request)));
            startJobs();
        }
    }

    @Override
    public void channelInactive(ChannelHandlerContext context) {
        Future<?> work = context.channel().attr(WORK).get();
        if (cancels && work != null && work.cancel(false)) {
            free();
        }
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
        context.close();
    }

    private void startJobs() {
        while (idleWorkers > 0 && !waiting.isEmpty()) {
            Job job = waiting.remove();
            if (!cancels || job.client().isActive()) {
                start(job);
            }
        }
    }

    private void start(Job job) {
        idleWorkers--;
        Channel client = job.client();
        Future<?> work = client.eventLoop().schedule(() -> finish(client), (long) (job.seconds() * 1e9), NANOSECONDS);
        client.attr(WORK).set(work);
    }

    private void finish(Channel client) {
        var response =
                new DefaultFullHttpResponse(HttpVersion.HTTP_1_1, HttpResponseStatus.OK, Unpooled.wrappedBuffer(body));
        response.headers()
                .set(HttpHeaderNames.CONTENT_TYPE, "text/plain")
                .setInt(HttpHeaderNames.CONTENT_LENGTH, body.length);
        client.writeAndFlush(response);
        free();
    }

    private void free() {
        idleWorkers++;
        startJobs();
    }
}
