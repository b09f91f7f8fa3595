package dev.tailcut.live.net;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.netty.channel.IoEvent;
import io.netty.channel.IoHandle;
import io.netty.channel.IoHandler;
import io.netty.channel.IoHandlerContext;
import io.netty.channel.IoHandlerFactory;
import io.netty.channel.IoRegistration;
import io.netty.channel.uring.IoUringIoHandle;
import io.netty.channel.uring.IoUringIoHandler;
import io.netty.channel.uring.IoUringIoOps;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.LockSupport;
import org.slf4j.LoggerFactory;

/**
 * Netty's io_uring handler, mended so that stopping it always ends, and leaves the native heap intact.
 *
 * <p>Netty 4.2.21 stops by queueing a barrier, which waits for every earlier operation and holds back every later one.
 * A socket's poll that is cancelled only after the barrier therefore blocks the loop for good. Here the channels are
 * closed without a barrier, and whatever is left is cancelled before Netty's last one.
 *
 * <p>The loop always has a read of its wake-up counter in flight. Netty waits for that read only if a wake-up is
 * pending. Otherwise it frees the read's buffer, into which the kernel may still write, and the process aborts later.
 * Here a wake-up is always pending.
 */
final class DrainedUring extends ForwardingIoHandler {
    /** How long closing channels are awaited before the loop's tasks get a turn. Most close in one or two rounds. */
    private static final int CLOSING_ROUNDS = 50;

    private static final long ROUND_NANOS = MILLISECONDS.toNanos(1);

    // From linux/io_uring.h: IORING_OP_ASYNC_CANCEL, and IORING_ASYNC_CANCEL_ANY, which came with Linux 5.19.
    private static final byte CANCEL = 14;
    private static final int ANY_OPERATION = 1 << 2;

    private static final IoHandlerContext WITHOUT_WAITING = new IoHandlerContext() {
        @Override
        public boolean canBlock() {
            return false;
        }

        @Override
        public long delayNanos(long nowNanos) {
            return 0;
        }

        @Override
        public long deadlineNanos() {
            return 0;
        }
    };

    private final Set<IoHandle> channels = new HashSet<>();
    private boolean stopping;

    private DrainedUring(IoHandler uring) {
        super(uring);
    }

    static IoHandlerFactory factory() {
        IoHandlerFactory uring = IoUringIoHandler.newFactory();
        return executor -> new DrainedUring(uring.newHandler(executor));
    }

    @Override
    public IoRegistration register(IoHandle channel) throws Exception {
        if (stopping) {
            throw new IllegalStateException("the event loop is stopping");
        }
        return super.register(new Tracked(channel));
    }

    /** Netty calls this at least twice, and runs the loop's tasks in between. */
    @Override
    public void prepareToDestroy() {
        stopping = true;
        for (IoHandle channel : List.copyOf(channels)) {
            try {
                channel.close();
            } catch (Exception e) {
                LoggerFactory.getLogger("net").debug("a channel did not close", e);
            }
        }
        for (int round = 0; round < CLOSING_ROUNDS && !channels.isEmpty(); round++) {
            if (run(WITHOUT_WAITING) == 0) {
                LockSupport.parkNanos(ROUND_NANOS);
            }
        }
    }

    @Override
    public void destroy() {
        cancelEverything();
        // Netty ignores a wake-up from the loop's own thread. The loop has ended, so the wait delays no request.
        CompletableFuture.runAsync(this::wakeup, task -> new Thread(task, "wake-up").start())
                .join();
        super.destroy();
    }

    private void cancelEverything() {
        var nobody = new IoUringIoHandle() {
            @Override
            public void handle(IoRegistration registration, IoEvent event) {}

            @Override
            public void close() {}
        };
        short none = 0;
        try {
            super.register(nobody)
                    .submit(new IoUringIoOps(CANCEL, (byte) 0, none, -1, 0, 0, 0, ANY_OPERATION, 1L, none, none, 0, 0));
        } catch (Exception e) {
            throw new IllegalStateException("the ring takes no cancellation", e);
        }
        run(WITHOUT_WAITING);
    }

    /** Keeps a channel in the set for as long as the ring knows it. */
    @SuppressWarnings("try") // The signature of close is Netty's.
    private final class Tracked implements IoUringIoHandle {
        private final IoHandle channel;

        Tracked(IoHandle channel) {
            this.channel = channel;
        }

        @Override
        public void handle(IoRegistration registration, IoEvent event) {
            channel.handle(registration, event);
        }

        @Override
        public void registered() {
            channels.add(channel);
            channel.registered();
        }

        @Override
        public void unregistered() {
            channels.remove(channel);
            channel.unregistered();
        }

        @Override
        public void close() throws Exception {
            channel.close();
        }
    }
}
