package dev.tailcut.testbed;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.tailcut.live.net.Addresses;
import dev.tailcut.live.net.Transport;
import dev.tailcut.model.stochastic.KeyedRandom;
import dev.tailcut.model.stochastic.arrivals.Arrivals;
import dev.tailcut.testbed.LoadReport.Outcome;
import io.netty.bootstrap.Bootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.EventLoop;
import io.netty.handler.codec.http.DefaultFullHttpRequest;
import io.netty.handler.codec.http.HttpClientCodec;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpVersion;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.function.Consumer;
import java.util.function.DoubleSupplier;

/**
 * Sends GETs at planned times, whether or not earlier ones have been answered. Timing each from its planned start
 * means that a stall, in the server or in this client, counts against every request that it delayed.
 */
public final class OpenLoopLoad implements AutoCloseable {
    /** A request that comes due while this many are in flight is not sent, and counts as broken. */
    private static final int MAX_IN_FLIGHT = 10_000;

    private final Transport.Loops loops;
    private final EventLoop loop;
    private final Bootstrap bootstrap;
    private final String host;
    private final List<String> targets;
    private final long timeoutNanos;
    private final KeyedRandom random;
    private final Deque<Channel> idle = new ArrayDeque<>();
    private long plannedEndNanos = System.nanoTime();
    private int inFlight;

    /** A request that has ended. Both times run from planned starts: its phase's, and its own. */
    public record Result(String target, long startNanos, long latencyNanos, Outcome outcome) {}

    /** Makes a client that asks the server for one of the targets, chosen at random, in each request. */
    public OpenLoopLoad(InetSocketAddress server, List<String> targets, Duration timeout, long seed) {
        this.loops = Transport.EPOLL.start("tailcut-load", 1);
        this.loop = loops.group().next();
        this.host = Addresses.format(server);
        this.targets = List.copyOf(targets);
        this.timeoutNanos = timeout.toNanos();
        this.random = new KeyedRandom(seed);
        this.bootstrap = new Bootstrap()
                .group(loop)
                .channelFactory(loops.transport().sockets())
                .remoteAddress(server)
                .handler(new ChannelInitializer<>() {
                    @Override
                    protected void initChannel(Channel channel) {
                        channel.pipeline().addLast(new HttpClientCodec(), new LoadConnection());
                    }
                });
    }

    /**
     * Schedules a phase of load right after the phases already scheduled. The future completes when the phase's last
     * request ends.
     */
    public CompletableFuture<LoadReport> run(Arrivals arrivals, Duration duration) {
        return run(arrivals, duration, result -> {});
    }

    /** Schedules a phase, and tells the listener of each request as it ends, on the event loop. */
    public CompletableFuture<LoadReport> run(Arrivals arrivals, Duration duration, Consumer<Result> listener) {
        var done = new CompletableFuture<LoadReport>();
        loop.execute(() -> {
            long start = Math.max(plannedEndNanos, System.nanoTime());
            plannedEndNanos = start + duration.toNanos();
            new Phase(arrivals.gaps(random), start, plannedEndNanos, listener, done).planAfter(start);
        });
        return done;
    }

    @Override
    public void close() {
        loops.stop();
    }

    private final class Phase {
        private final DoubleSupplier gaps;
        private final long startNanos;
        private final long endNanos;
        private final Consumer<Result> listener;
        private final CompletableFuture<LoadReport> done;
        private final LoadReport report = new LoadReport();
        /** The requests in flight, plus one until the phase's time is up. */
        private int unfinished = 1;

        Phase(
                DoubleSupplier gaps,
                long startNanos,
                long endNanos,
                Consumer<Result> listener,
                CompletableFuture<LoadReport> done) {
            this.gaps = gaps;
            this.startNanos = startNanos;
            this.endNanos = endNanos;
            this.listener = listener;
            this.done = done;
        }

        void planAfter(long previousNanos) {
            long planned =
                    previousNanos + (long) Math.min(gaps.getAsDouble() * 1e9, (double) (endNanos - previousNanos));
            Runnable step = planned >= endNanos
                    ? this::finishOne
                    : () -> {
                        send(planned);
                        planAfter(planned);
                    };
            loop.schedule(step, planned - System.nanoTime(), NANOSECONDS);
        }

        private void send(long planned) {
            String target = targets.get(random.nextInt(targets.size()));
            if (inFlight >= MAX_IN_FLIGHT) {
                count(target, planned, Outcome.BROKEN);
                return;
            }
            ChannelFuture connected = connection();
            Channel channel = connected.channel();
            if (connected.cause() != null) {
                count(target, planned, Outcome.BROKEN);
                return;
            }
            inFlight++;
            unfinished++;
            LoadConnection reader = channel.pipeline().get(LoadConnection.class);
            Runnable giveUp = () -> reader.end(Outcome.TIMEOUT);
            Future<?> timer = loop.schedule(giveUp, planned + timeoutNanos - System.nanoTime(), NANOSECONDS);
            reader.await(outcome -> {
                timer.cancel(false);
                count(target, planned, outcome);
                if (outcome == Outcome.TIMEOUT || outcome == Outcome.BROKEN) {
                    channel.close();
                } else if (channel.isActive()) {
                    idle.addFirst(channel);
                }
                inFlight--;
                finishOne();
            });
            connected.addListener(result -> {
                if (result.isSuccess()) {
                    var request = new DefaultFullHttpRequest(HttpVersion.HTTP_1_1, HttpMethod.GET, target);
                    request.headers().set(HttpHeaderNames.HOST, host);
                    channel.writeAndFlush(request);
                } else {
                    reader.end(Outcome.BROKEN);
                }
            });
        }

        private void count(String target, long planned, Outcome outcome) {
            long latencyNanos = System.nanoTime() - planned;
            report.add(outcome, latencyNanos);
            listener.accept(new Result(target, planned - startNanos, latencyNanos, outcome));
        }

        private void finishOne() {
            if (--unfinished == 0) {
                done.complete(report);
            }
        }
    }

    private ChannelFuture connection() {
        while (!idle.isEmpty()) {
            Channel channel = idle.removeFirst();
            if (channel.isActive()) {
                return channel.newSucceededFuture();
            }
        }
        return bootstrap.connect();
    }
}
