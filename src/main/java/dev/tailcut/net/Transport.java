package dev.tailcut.net;

import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFactory;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.ServerChannel;
import io.netty.channel.epoll.Epoll;
import io.netty.channel.epoll.EpollChannelOption;
import io.netty.channel.epoll.EpollServerSocketChannel;
import io.netty.channel.epoll.EpollSocketChannel;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.SocketChannel;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.concurrent.TimeUnit;

/** A kind of event loop, with the socket classes that go with it. */
public enum Transport {
    /** Linux only. Its timers are finer than NIO's whole milliseconds, which matters to a hedge. */
    EPOLL,
    NIO;

    /** Linux would queue megabytes for each slow reader, until the whole machine's TCP ran short of memory. */
    private static final long MAX_UNSENT_BYTES = 256 * 1024;

    public static Transport best() {
        return Epoll.isAvailable() ? EPOLL : NIO;
    }

    public EventLoopGroup newLoops(String name, int threads) {
        return new MultiThreadIoEventLoopGroup(
                threads,
                new DefaultThreadFactory(name),
                this == EPOLL ? HalfOpenEpoll.factory() : NioIoHandler.newFactory());
    }

    public ChannelFactory<SocketChannel> sockets() {
        return this == EPOLL ? EpollSocketChannel::new : NioSocketChannel::new;
    }

    /** Binds, or fails with a message that names the address. */
    public Channel listen(ServerBootstrap server, InetSocketAddress address) throws IOException {
        ChannelFactory<ServerChannel> listeners =
                this == EPOLL ? EpollServerSocketChannel::new : NioServerSocketChannel::new;
        if (this == EPOLL) {
            server.childOption(EpollChannelOption.TCP_NOTSENT_LOWAT, MAX_UNSENT_BYTES);
        }
        ChannelFuture bound = server.channelFactory(listeners)
                .option(ChannelOption.SO_REUSEADDR, true)
                .bind(address)
                .awaitUninterruptibly();
        if (!bound.isSuccess()) {
            throw Addresses.cannotListen(address, bound.cause());
        }
        return bound.channel();
    }

    /** Closes the loops' channels and waits for their threads to end. */
    public static void stop(EventLoopGroup loops) {
        loops.shutdownGracefully(0, 5, TimeUnit.SECONDS).awaitUninterruptibly();
    }
}
