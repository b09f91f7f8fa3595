package dev.tailcut.live.net;

import io.netty.channel.IoHandler;
import io.netty.channel.IoHandlerFactory;
import io.netty.channel.uring.IoUringIoHandler;
import java.util.concurrent.CompletableFuture;

/**
 * Netty's io_uring handler, mended so that stopping it leaves the native heap intact.
 *
 * <p>The loop always has a read of its wake-up counter in flight. Netty 4.2.21 waits for that read only if a wake-up
 * is pending. Otherwise it frees the read's buffer, into which the kernel may still write, and the process aborts
 * later. Here a wake-up is always pending.
 */
final class DrainedUring extends ForwardingIoHandler {
    private DrainedUring(IoHandler uring) {
        super(uring);
    }

    static IoHandlerFactory factory() {
        IoHandlerFactory uring = IoUringIoHandler.newFactory();
        return executor -> new DrainedUring(uring.newHandler(executor));
    }

    @Override
    public void destroy() {
        // Netty ignores a wake-up from the loop's own thread. The loop has ended, so the wait delays no request.
        CompletableFuture.runAsync(this::wakeup, task -> new Thread(task, "wake-up").start())
                .join();
        super.destroy();
    }
}
