package dev.tailcut.live.net;

import io.netty.channel.IoHandle;
import io.netty.channel.IoHandler;
import io.netty.channel.IoHandlerFactory;
import io.netty.channel.IoOps;
import io.netty.channel.IoRegistration;
import io.netty.channel.epoll.EpollIoHandler;
import io.netty.channel.epoll.EpollIoOps;

/**
 * Netty's epoll handler, mended for half-closed sockets.
 *
 * <p>Netty 4.2.21 removes a socket from the epoll set when it has no interest left, as after the peer's FIN, and later
 * tries to modify the entry that is gone. The next write that has to wait then fails, which cuts short any large
 * response to a client that has half-closed. Here such a socket stays in the set, edge-triggered and with no interest.
 */
final class HalfOpenEpoll extends ForwardingIoHandler {
    private HalfOpenEpoll(IoHandler epoll) {
        super(epoll);
    }

    static IoHandlerFactory factory() {
        IoHandlerFactory epoll = EpollIoHandler.newFactory();
        return executor -> new HalfOpenEpoll(epoll.newHandler(executor));
    }

    @Override
    public IoRegistration register(IoHandle handle) throws Exception {
        return new Registration(super.register(handle));
    }

    private static final class Registration implements IoRegistration {
        private final IoRegistration inner;
        private boolean added;

        Registration(IoRegistration inner) {
            this.inner = inner;
        }

        @Override
        public long submit(IoOps ops) {
            boolean none = ops.equals(EpollIoOps.NONE);
            added |= !none;
            return inner.submit(none && added ? EpollIoOps.EPOLLET : ops);
        }

        @Override
        @SuppressWarnings("TypeParameterUnusedInFormals") // Netty's signature.
        public <T> T attachment() {
            return inner.attachment();
        }

        @Override
        public boolean isValid() {
            return inner.isValid();
        }

        @Override
        public boolean cancel() {
            return inner.cancel();
        }
    }
}
