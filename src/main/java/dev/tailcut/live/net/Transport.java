package dev.tailcut.live.net;

import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFactory;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.IoHandlerFactory;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.epoll.Epoll;
import io.netty.channel.epoll.EpollChannelOption;
import io.netty.channel.epoll.EpollDomainSocketChannel;
import io.netty.channel.epoll.EpollServerSocketChannel;
import io.netty.channel.epoll.EpollSocketChannel;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.DuplexChannel;
import io.netty.channel.socket.SocketChannel;
import io.netty.channel.socket.nio.NioChannelOption;
import io.netty.channel.socket.nio.NioDomainSocketChannel;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.netty.channel.unix.DomainSocketAddress;
import io.netty.channel.unix.UnixChannelOption;
import io.netty.channel.uring.IoUring;
import io.netty.channel.uring.IoUringChannelOption;
import io.netty.channel.uring.IoUringDomainSocketChannel;
import io.netty.channel.uring.IoUringServerSocketChannel;
import io.netty.channel.uring.IoUringSocketChannel;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.StandardSocketOptions;
import java.net.UnixDomainSocketAddress;
import java.util.concurrent.TimeUnit;
import org.slf4j.LoggerFactory;

/** A kind of event loop, with the socket classes that go with it. */
public enum Transport {
    /** Linux only. It makes one system call for a whole round of reads and writes. */
    IO_URING,
    /** Linux only. Its timers are finer than NIO's whole milliseconds, which matters to a hedge. */
    EPOLL,
    NIO;

    /**
     * The most unsent data that the kernel holds for an accepted socket. Without a limit, Linux would queue megabytes
     * for each slow reader, until the whole machine's TCP ran short of memory.
     */
    private static final long MAX_UNSENT_BYTES = 256 * 1024;

    /** Loops stop within milliseconds. This leaves room for a host that is very busy. */
    private static final long STOP_SECONDS = 5;

    static {
        // With one request for many accepts, Netty spins at the limit on open files, and loses the address of a client
        // that has already reset.
        System.getProperties().putIfAbsent("io.netty.iouring.acceptMultiShotEnabled", "false");
    }

    /** Running event loops, and the transport that they use after any fallback. */
    public record Loops(Transport transport, EventLoopGroup group) {
        /** Closes the loops' channels and waits for their threads to end, but not for one that is stuck. */
        public void stop() {
            group.shutdownGracefully(0, STOP_SECONDS, TimeUnit.SECONDS)
                    .awaitUninterruptibly(STOP_SECONDS, TimeUnit.SECONDS);
        }
    }

    /**
     * Starts event loops. If the system lacks or forbids this transport, as containers often forbid io_uring, falls
     * back to the next in this enum.
     */
    public Loops start(String name, int threads) {
        if (this == NIO) {
            return start(name, threads, NioIoHandler.newFactory());
        }
        if (this == EPOLL) {
            return Epoll.isAvailable() ? start(name, threads, HalfOpenEpoll.factory()) : NIO.start(name, threads);
        }
        try {
            // Support for buffer rings shows Linux 5.19 or later. Before that, io_uring's networking was immature.
            if (IoUring.isAvailable() && IoUring.isRegisterBufferRingSupported()) {
                return start(name, threads, DrainedUring.factory());
            }
        } catch (IllegalStateException e) {
            // The rings count against the user's limit on locked memory.
            LoggerFactory.getLogger("net").warn("io_uring cannot be used: {}", String.valueOf(e.getCause()));
        }
        return EPOLL.start(name, threads);
    }

    private Loops start(String name, int threads, IoHandlerFactory handlers) {
        return new Loops(this, new MultiThreadIoEventLoopGroup(threads, new DefaultThreadFactory(name), handlers));
    }

    public ChannelFactory<SocketChannel> sockets() {
        return switch (this) {
            case IO_URING -> () -> ReadInTurns.addTo(new IoUringSocketChannel());
            case EPOLL -> EpollSocketChannel::new;
            case NIO -> NioSocketChannel::new;
        };
    }

    /** Opens a socket that can connect to the address, which is an IP address or a Unix socket. */
    DuplexChannel socketFor(SocketAddress address) {
        if (address instanceof InetSocketAddress) {
            return sockets().newChannel();
        }
        return switch (this) {
            case IO_URING -> ReadInTurns.addTo(new IoUringDomainSocketChannel());
            case EPOLL -> new EpollDomainSocketChannel();
            case NIO -> new NioDomainSocketChannel();
        };
    }

    /** The native transports have a class of their own for a Unix socket's address. */
    SocketAddress nativeForm(SocketAddress address) {
        return this != NIO && address instanceof UnixDomainSocketAddress unix
                ? new DomainSocketAddress(unix.getPath().toString())
                : address;
    }

    /** Binds the server to an address on which other processes of the same user may listen too. */
    public Channel listenShared(ServerBootstrap server, InetSocketAddress address) throws IOException {
        server.option(
                this == NIO ? NioChannelOption.of(StandardSocketOptions.SO_REUSEPORT) : UnixChannelOption.SO_REUSEPORT,
                true);
        Channel listener = listen(server, address);
        SharedPort.join(listener);
        return listener;
    }

    /** Binds the server to the address, or fails with a message that names the address. */
    public Channel listen(ServerBootstrap server, InetSocketAddress address) throws IOException {
        switch (this) {
            case IO_URING ->
                server.channel(IoUringServerSocketChannel.class)
                        .childOption(IoUringChannelOption.TCP_NOTSENT_LOWAT, MAX_UNSENT_BYTES);
            case EPOLL ->
                server.channel(EpollServerSocketChannel.class)
                        .childOption(EpollChannelOption.TCP_NOTSENT_LOWAT, MAX_UNSENT_BYTES);
            case NIO -> server.channel(NioServerSocketChannel.class);
        }
        server.handler(new ChannelInitializer<>() {
            @Override
            protected void initChannel(Channel listener) {
                listener.pipeline().addLast(new AcceptFailures());
                if (Transport.this == IO_URING) {
                    listener.pipeline().addLast(ReadInTurns.addToAccepted());
                }
            }
        });
        ChannelFuture bound =
                server.option(ChannelOption.SO_REUSEADDR, true).bind(address).awaitUninterruptibly();
        if (!bound.isSuccess()) {
            throw Addresses.cannotListen(address, bound.cause());
        }
        return bound.channel();
    }
}
