package dev.tailcut.proxy.backend;

import dev.tailcut.trace.CopyTiming;
import io.netty.util.NetUtil;
import java.net.InetSocketAddress;
import org.jspecify.annotations.Nullable;

/** One address of a pool, from its joining to its leaving. The fields are {@link Health}'s. */
public final class Backend {
    /** Why it gets no copies. */
    public enum DownReason {
        /** It does not accept connections, or fails the TLS handshake. */
        REFUSING,
        /** It takes requests and gives no response. */
        SILENT,
        FAILING_CHECKS
    }

    volatile @Nullable DownReason downReason;
    volatile long lastAnswerNanos;
    volatile int failuresInARow;
    public volatile boolean removed;
    boolean beingChecked;
    int contraryChecks;
    long ejectionNanos;
    long ejectedAtNanos;
    long nextCheckNanos;

    private final int number;
    private final Origin origin;
    private final InetSocketAddress address;

    public Backend(int number, Origin origin, InetSocketAddress address) {
        this.number = number;
        this.origin = origin;
        this.address = address;
    }

    /** Its number in the scheduler and in traces, from 0. A later backend may inherit it. */
    public int number() {
        return number;
    }

    public Origin origin() {
        return origin;
    }

    public InetSocketAddress address() {
        return address;
    }

    /** Null while it is up. */
    public @Nullable DownReason downReason() {
        return downReason;
    }

    @Override
    public String toString() {
        return CopyTiming.backendName(number) + " ("
                + NetUtil.toSocketAddressString(NetUtil.toAddressString(address.getAddress()), address.getPort()) + ")";
    }
}
