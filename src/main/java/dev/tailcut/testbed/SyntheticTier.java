package dev.tailcut.testbed;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.tailcut.live.net.Transport;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelInitializer;
import io.netty.handler.codec.http.HttpServerCodec;
import io.netty.handler.codec.http.HttpServerExpectContinueHandler;
import io.netty.handler.codec.http.HttpServerKeepAliveHandler;
import io.netty.util.concurrent.Future;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;

/** The backends of a {@link TierModel}, listening on sockets. They all run on one thread. */
public final class SyntheticTier implements AutoCloseable {
    private final Transport.Loops loops = Transport.EPOLL.start("tailcut-backends", 1);
    private final List<InetSocketAddress> addresses = new ArrayList<>();
    private final Timers timers = new LoopTimers();
    private final TierModel tier;
    private long anonymousRequests;

    /** Listens at once. The backends take the ports from that of {@code first} on, or any free ones if it is 0. */
    public SyntheticTier(InetSocketAddress first, TierSpec spec) throws IOException {
        tier = new TierModel(spec, timers);
        try {
            for (int backend = 0; backend < spec.count(); backend++) {
                listen(
                        new InetSocketAddress(first.getAddress(), first.getPort() == 0 ? 0 : first.getPort() + backend),
                        backend);
            }
        } catch (IOException e) {
            close();
            throw e;
        }
    }

    /** Multiplies the time of a backend's requests. */
    public void setSlowdown(int backend, double factor) {
        loops.group().submit(() -> tier.setSlowdown(backend, factor)).syncUninterruptibly();
    }

    public List<InetSocketAddress> addresses() {
        return List.copyOf(addresses);
    }

    @Override
    public void close() {
        loops.stop();
    }

    private void listen(InetSocketAddress address, int backend) throws IOException {
        var server = new ServerBootstrap().group(loops.group()).childHandler(new ChannelInitializer<>() {
            @Override
            protected void initChannel(Channel channel) {
                channel.pipeline()
                        .addLast(new HttpServerCodec(), new HttpServerKeepAliveHandler())
                        .addLast(new HttpServerExpectContinueHandler())
                        .addLast(new SyntheticBackend(tier, timers, backend, () -> ++anonymousRequests));
            }
        });
        int port =
                ((InetSocketAddress) loops.transport().listen(server, address).localAddress()).getPort();
        addresses.add(new InetSocketAddress(address.getAddress(), port));
    }

    private final class LoopTimers implements Timers {
        private final long startNanos = System.nanoTime();

        @Override
        public double now() {
            return (System.nanoTime() - startNanos) / 1e9;
        }

        @Override
        public Runnable at(double seconds, Runnable task) {
            Future<?> timer = loops.group().schedule(task, (long) ((seconds - now()) * 1e9), NANOSECONDS);
            return () -> timer.cancel(false);
        }
    }
}
