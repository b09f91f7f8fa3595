package dev.tailcut.live.proxy.exchange;

import io.netty.channel.EventLoop;
import io.netty.util.concurrent.AbstractEventExecutor;
import io.netty.util.concurrent.FastThreadLocal;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Takes the scheduler's decisions to an event loop, in order.
 *
 * <p>Waking a loop is a system call, and decisions are posted under the scheduler's lock. So a loop that posts to
 * another wakes it later, once for all that it has posted in its turn.
 */
final class Mailbox {
    private static final FastThreadLocal<EventLoop> CURRENT = new FastThreadLocal<>();

    private final EventLoop loop;
    private final AtomicBoolean wakeDue = new AtomicBoolean();

    Mailbox(EventLoop loop) {
        this.loop = loop;
        loop.execute(() -> CURRENT.set(loop));
    }

    void post(Runnable decision) {
        EventLoop sender = CURRENT.getIfExists();
        if (sender == null || sender == loop) {
            loop.execute(decision);
            return;
        }
        ((AbstractEventExecutor) loop).lazyExecute(decision);
        if (!wakeDue.getAndSet(true)) {
            sender.execute(this::wake);
        }
    }

    private void wake() {
        wakeDue.set(false);
        if (!loop.isShuttingDown()) {
            loop.execute(() -> {});
        }
    }
}
