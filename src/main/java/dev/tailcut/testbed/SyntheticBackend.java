package dev.tailcut.testbed;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.tailcut.stochastic.Processor;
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
import io.netty.util.concurrent.EventExecutor;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.Future;
import java.util.function.ToDoubleFunction;
import org.jspecify.annotations.Nullable;

/**
 * A server with a few workers and a queue, which waits out each request's time instead of computing. All of its
 * connections must be on one event loop.
 */
@ChannelHandler.Sharable
final class SyntheticBackend extends SimpleChannelInboundHandler<HttpObject> {
    private static final int MAX_WAITING = 100_000;
    private static final AttributeKey<Processor.Task<Channel>> WORK = AttributeKey.valueOf("work");

    private record Job(Channel client, double seconds) {}

    private final byte[] body;
    private final boolean cancels;
    private final ToDoubleFunction<HttpRequest> serviceTime;
    private final Queue<Job> waiting = new ArrayDeque<>();
    private final Processor<Channel> processor;
    private final long startNanos = System.nanoTime();
    private double elapsedSeconds;
    private int idleWorkers;
    private @Nullable Future<?> timer;

    /**
     * Makes a backend. Unless {@code cancels} is set, it finishes a job whose client has gone, as PHP and servlets do.
     */
    SyntheticBackend(
            String name,
            int workers,
            boolean cancels,
            Processor<Channel> processor,
            ToDoubleFunction<HttpRequest> serviceTime) {
        this.processor = processor;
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
            advance(context.executor());
        }
    }

    @Override
    public void channelInactive(ChannelHandlerContext context) {
        if (cancels) {
            advance(context.executor());
            Processor.Task<Channel> work = context.channel().attr(WORK).getAndSet(null);
            if (work != null) {
                processor.remove(work, elapsedSeconds);
                idleWorkers++;
                advance(context.executor());
            }
        }
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
        context.close();
    }

    /**
     * Finishes the jobs that are due, starts waiting jobs on idle workers, and sets the timer for the processor's next
     * event.
     */
    private void advance(EventExecutor loop) {
        elapsedSeconds = (System.nanoTime() - startNanos) / 1e9;
        while (processor.nextEvent() <= elapsedSeconds) {
            Channel done = processor.handleEvent(processor.nextEvent());
            if (done != null) {
                finish(done);
            }
        }
        while (idleWorkers > 0 && !waiting.isEmpty()) {
            Job job = waiting.remove();
            if (!cancels || job.client().isActive()) {
                idleWorkers--;
                job.client().attr(WORK).set(processor.add(job.client(), job.seconds(), elapsedSeconds));
            }
        }
        if (timer != null) {
            timer.cancel(false);
        }
        timer = processor.isIdle()
                ? null
                : loop.schedule(
                        () -> advance(loop), (long) ((processor.nextEvent() - elapsedSeconds) * 1e9), NANOSECONDS);
    }

    private void finish(Channel client) {
        var response =
                new DefaultFullHttpResponse(HttpVersion.HTTP_1_1, HttpResponseStatus.OK, Unpooled.wrappedBuffer(body));
        response.headers()
                .set(HttpHeaderNames.CONTENT_TYPE, "text/plain")
                .setInt(HttpHeaderNames.CONTENT_LENGTH, body.length);
        client.attr(WORK).set(null);
        idleWorkers++;
        client.writeAndFlush(response);
    }
}
