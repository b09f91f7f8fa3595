package dev.tailcut.live.proxy.listener;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.tailcut.live.proxy.exchange.Reply;
import dev.tailcut.live.proxy.http.ResponseEncoder;
import io.netty.channel.Channel;

/**
 * Tells a client that has left from one that has only finished sending. TCP shows both as the same FIN.
 *
 * <p>Before the response begins, it writes the bytes that open every response, one at a time and ever more slowly. A
 * client that has left resets the connection, and the next write fails; one that is waiting just gets them early.
 * Once the response has begun there are no such bytes, so a FIN followed by a second of silence counts as leaving.
 */
final class DisconnectDetector {
    /** The wait before the first byte is sent ahead. Doubling from here, the nine bytes last about two seconds. */
    private static final long FIRST_WAIT_MILLIS = 4;

    /** A response that pauses this long after a FIN is dropped. It matches the time after which a body is a stream. */
    private static final long SILENCE_MILLIS = 1_000;

    private final Channel channel;
    private final ResponseEncoder encoder;
    private final Reply reply;

    private DisconnectDetector(Channel channel, ResponseEncoder encoder, Reply reply) {
        this.channel = channel;
        this.encoder = encoder;
        this.reply = reply;
    }

    /** Watches until the reply ends, and closes the channel if the client has left. */
    static void begin(Channel channel, ResponseEncoder encoder, Reply reply) {
        var watch = new DisconnectDetector(channel, encoder, reply);
        if (reply.hasBegun()) {
            watch.awaitSilence();
        } else {
            watch.sendByteAhead(FIRST_WAIT_MILLIS);
        }
    }

    private void sendByteAhead(long waitMillis) {
        later(waitMillis, () -> {
            if (!reply.hasBegun() && encoder.sendAhead()) {
                sendByteAhead(2 * waitMillis);
            }
        });
    }

    private void awaitSilence() {
        long parts = reply.partsWritten();
        later(SILENCE_MILLIS, () -> {
            if (reply.partsWritten() == parts && channel.isWritable()) {
                channel.close();
            } else {
                awaitSilence();
            }
        });
    }

    private void later(long millis, Runnable step) {
        Runnable ifStillNeeded = () -> {
            if (channel.isActive() && !reply.hasEnded()) {
                step.run();
            }
        };
        channel.eventLoop().schedule(ifStillNeeded, millis, MILLISECONDS);
    }
}
