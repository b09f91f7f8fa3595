package dev.tailcut.faults;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.tailcut.live.proxy.Wire;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.Semaphore;
import java.util.concurrent.locks.LockSupport;

/**
 * A backend, as a process that can be killed and frozen. Its answer follows from the request, so that a client can
 * check it, and it writes each POST's id to a journal before it answers. Arguments: a port, the journal, milliseconds
 * of work, workers. The id {@code hang} keeps a worker for good, and {@code crash} ends the process; both are
 * journalled.
 */
public final class EchoBackend {
    static final int BLOCK = 1 << 16;

    private final FileChannel journal;
    private final int workMillis;
    private final Semaphore workers;

    private EchoBackend(FileChannel journal, int workMillis, int workers) {
        this.journal = journal;
        this.workMillis = workMillis;
        this.workers = new Semaphore(workers, true);
    }

    public static void main(String[] args) throws IOException {
        try (var server = new ServerSocket(Integer.parseInt(args[0]), 4096, InetAddress.getLoopbackAddress());
                var journal =
                        FileChannel.open(Path.of(args[1]), StandardOpenOption.CREATE, StandardOpenOption.APPEND)) {
            var backend = new EchoBackend(journal, Integer.parseInt(args[2]), Integer.parseInt(args[3]));
            System.out.println("listening");
            while (true) {
                Socket socket = server.accept();
                // A real backend's buffers would be on a machine of its own.
                socket.setSendBufferSize(2 * BLOCK);
                var wire = new Wire(socket, Duration.ofMinutes(10));
                new Thread(null, () -> backend.serve(wire), "", 1 << 17).start();
            }
        }
    }

    /** So many characters that only this id gives. */
    static String textOf(String id, int length) {
        return (id + ";").repeat(length / (id.length() + 1) + 1).substring(0, length);
    }

    private void serve(Wire wire) {
        try (wire) {
            for (boolean open = true; open; ) {
                Wire.Message head = wire.readHead();
                workers.acquireUninterruptibly();
                try {
                    open = answer(wire, head);
                } finally {
                    workers.release();
                }
            }
        } catch (IOException gone) {
            return;
        }
    }

    /** The target is /KIND/ID/SIZE. Returns whether the connection goes on. */
    private boolean answer(Wire wire, Wire.Message head) throws IOException {
        String[] target = head.target().split("/");
        if (target.length < 4) {
            wire.send(Wire.response(200, ""));
            return true;
        }
        String id = target[2];
        if (head.firstLine().startsWith("POST") || id.matches("hang|crash")) {
            journal.write(US_ASCII.encode(id + "\n"));
        }
        if (id.equals("crash")) {
            Runtime.getRuntime().halt(1);
        } else if (id.equals("hang")) {
            Rig.pause(Duration.ofDays(1));
        }
        String block = textOf(id, BLOCK);
        boolean intact = true;
        for (long left = Long.parseLong(Objects.requireNonNullElse(head.field("Content-Length"), "0"));
                left > 0;
                left -= BLOCK) {
            intact &= block.startsWith(wire.readBytes((int) Math.min(left, BLOCK)));
        }
        LockSupport.parkNanos(MILLISECONDS.toNanos(workMillis));
        if (target[1].equals("reset")) {
            wire.reset();
            return false;
        }
        long size = Long.parseLong(target[3]);
        int status = !intact ? 422 : target[1].equals("error") ? 500 : 200;
        String pending = Wire.head(
                "HTTP/1.1 " + status + " X", "Content-Length: " + (target[1].equals("cut") ? size + 1 : size));
        for (long left = size; left > 0 || !pending.isEmpty(); left -= BLOCK, pending = "") {
            wire.send(pending + block.substring(0, (int) Math.min(left, BLOCK)));
        }
        return !target[1].equals("cut");
    }
}
