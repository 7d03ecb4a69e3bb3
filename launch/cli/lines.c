#include "launch/cli/lines.h"

#include "common/base/file.h"
#include "common/base/machine.h"
#include "launch/cli/command.h"

#include <errno.h>
#include <netdb.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <signal.h>
#include <unistd.h>

enum { LONGEST_REQUEST = 1 << 20, MOST_CLIENTS = 32, MOST_LISTENERS = 8 };

typedef struct {
    int descriptor;
    char bytes[4096]; /* These were read, and from `next` on they have not been looked at. */
    int next, count;
    pct_text request, out;
    const char *fault;
    int sent;     /* So much of `out` has been sent. */
    double heard; /* It last sent something at this time. */
} client;

/* Takes bytes up to the end of a line. It returns false if that has not come yet. */
static bool take_line(client *c) {
    while (c->next < c->count) {
        const char byte = c->bytes[c->next++];
        if (byte == '\n')
            return true;
        if (byte == 0 || c->request.count >= LONGEST_REQUEST)
            c->fault = byte ? "the request is longer than the limit of 1 MB" : "the request is not UTF-8 text";
        else
            pct_text_add(&c->request, &byte, 1);
    }
    return false;
}

static bool answer(line_server server, client *c) {
    pct_text_clear(&c->out);
    const bool ok =
        !c->request.failed && server.answer(server.context, &c->out, pct_text_string(&c->request), c->fault);
    pct_text_clear(&c->request);
    c->fault = NULL;
    c->sent = 0;
    return ok && !c->out.failed;
}

static int receive(client *c) {
    const int count = (int)read(c->descriptor, c->bytes, sizeof c->bytes);
    c->next = 0;
    c->count = PCT_MAX(count, 0);
    c->heard = pct_clock();
    return count;
}

static void free_client(client *c) {
    PCT_FREE(c->request);
    PCT_FREE(c->out);
}

bool serve_standard_input(line_server server, pct_error *error) {
    client c = {STDIN_FILENO};
    bool ok = true;
    for (bool has_ended = false; ok && !has_ended;) {
        const bool is_whole = take_line(&c);
        if (!is_whole) {
            const int count = receive(&c);
            if (count < 0 && errno == EAGAIN) /* Whoever started us left standard input non-blocking. */
                poll(&(struct pollfd){.fd = STDIN_FILENO, .events = POLLIN}, 1, -1);
            else if (count < 0 && errno != EINTR)
                ok = PCT_FAIL(error, "cannot read standard input: %s", strerror(errno));
            has_ended = count == 0;
        }
        if (!is_whole && !(has_ended && c.request.count > 0))
            continue;
        ok = answer(server, &c);
        if (!pct_write_all(STDOUT_FILENO, c.out.at, c.out.count))
            ok = PCT_FAIL(error, "cannot write to standard output: %s", strerror(errno));
    }
    free_client(&c);
    return ok;
}

static bool find_address(struct addrinfo **found, const char *address, pct_error *error) {
    const char *colon = strrchr(address, ':'), *port = colon ? colon + 1 : address;
    char host[256] = "127.0.0.1";
    const int bracket = *address == '[';
    if (colon && colon > address + 2 * bracket)
        pct_copy_string(host, PCT_MIN(sizeof host, (size_t)(colon - address - 2 * bracket) + 1), address + bracket);
    if (!*port || port[strspn(port, "0123456789")] || strtol(port, NULL, 10) > 65535)
        return PCT_REFUSE(error, "--listen must be a port from 0 to 65535, or such as 10.0.0.5:7000, not '%.80s'",
                          address);
    const int status =
        getaddrinfo(host, port, &(struct addrinfo){.ai_flags = AI_NUMERICSERV, .ai_socktype = SOCK_STREAM}, found);
    return status == 0 || PCT_REFUSE(error, "--listen: %s: %s", host, gai_strerror(status));
}

static int listen_at(const struct addrinfo *address) {
    const int listener = socket(address->ai_family, SOCK_STREAM | SOCK_NONBLOCK, 0);
    if (listener < 0 ||
        (setsockopt(listener, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) == 0 &&
         bind(listener, address->ai_addr, address->ai_addrlen) == 0 && listen(listener, SOMAXCONN) == 0))
        return listener;
    const int cause = errno;
    close(listener);
    errno = cause;
    return -1;
}

/* The port lies at one offset in the addresses of IPv4 and of IPv6. */
static in_port_t *port_of(struct sockaddr *address) {
    return &((struct sockaddr_in *)address)->sin_port;
}

/* Listens on every address of the name that this machine has, and on one port. */
static bool start_listening(pct_ints *listeners, const char *address, pct_error *error) {
    struct addrinfo *found;
    PCT_TRY(find_address(&found, address, error));
    in_port_t port = *port_of(found->ai_addr);
    bool ok = PCT_RESERVE(*listeners, MOST_LISTENERS);
    for (struct addrinfo *a = found; ok && a && listeners->count < MOST_LISTENERS; a = a->ai_next) {
        bool is_repeated = false;
        *port_of(a->ai_addr) = port;
        for (const struct addrinfo *b = found; b != a; b = b->ai_next)
            is_repeated |= a->ai_addrlen == b->ai_addrlen && memcmp(a->ai_addr, b->ai_addr, a->ai_addrlen) == 0;
        if (is_repeated)
            continue;
        const int listener = listen_at(a);
        ok = listener >= 0 || errno == EADDRNOTAVAIL || errno == EAFNOSUPPORT;
        if (listener < 0)
            continue;
        listeners->at[listeners->count++] = listener;
        char host[NI_MAXHOST] = "";
        getsockname(listener, a->ai_addr, &a->ai_addrlen);
        getnameinfo(a->ai_addr, a->ai_addrlen, host, sizeof host, NULL, 0, NI_NUMERICHOST);
        port = *port_of(a->ai_addr);
        note(a->ai_family == AF_INET6 ? "Listening on [%s]:%d" : "Listening on %s:%d", host, ntohs(port));
    }
    ok = (ok && listeners->count > 0) || PCT_FAIL(error, "cannot listen on %s: %s", address, strerror(errno));
    freeaddrinfo(found);
    return ok;
}

static void drop(client *c) {
    if (c->descriptor >= 0)
        close(c->descriptor);
    free_client(c);
    *c = (client){-1};
}

/* If all places are taken, the client that has been silent longest makes way. */
static void admit(client *clients, int listener) {
    const int descriptor = accept4(listener, NULL, NULL, SOCK_NONBLOCK);
    if (descriptor < 0)
        return;
    client *c = clients;
    for (int i = 1; i < MOST_CLIENTS; i++)
        c = clients[i].heard < c->heard ? &clients[i] : c;
    drop(c);
    *c = (client){descriptor, .heard = pct_clock()};
    setsockopt(descriptor, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
}

/* A web page can make a browser post lines to a port on loopback. */
static bool is_http(const pct_text *request) {
    const char *line = pct_text_string(request);
    return *line >= 'A' && *line <= 'Z' && (strstr(line, " HTTP/1.") || strncmp(line, "POST /", 6) == 0);
}

static bool has_backlog(const client *c) {
    return c->sent < c->out.count;
}

/* This takes one step for one client. Its next request waits until it has taken the last answer. A line without its end
 * is dropped with the client, since that cannot know what became of it. */
static bool attend(line_server server, client *c) {
    bool has_left = false;
    if (!has_backlog(c) && c->next == c->count) {
        const int count = receive(c);
        has_left = count == 0 || (count < 0 && errno != EAGAIN && errno != EINTR);
    }
    const bool has_request = !has_backlog(c) && take_line(c);
    if (has_left || (has_request && is_http(&c->request))) {
        drop(c);
        return true;
    }
    PCT_TRY(!has_request || answer(server, c));
    if (!has_backlog(c))
        return true;
    const int count = (int)write(c->descriptor, c->out.at + c->sent, c->out.count - c->sent);
    c->sent += PCT_MAX(count, 0);
    if (count < 0 && errno != EAGAIN && errno != EINTR)
        drop(c);
    return true;
}

static volatile sig_atomic_t must_stop;

static void stop(int signal) {
    must_stop = true;
}

bool serve_network(line_server server, const char *address, pct_error *error) {
    client *clients = calloc(MOST_CLIENTS, sizeof *clients);
    PCT_TRY(clients);
    for (int i = 0; i < MOST_CLIENTS; i++)
        clients[i].descriptor = -1;
    sigaction(SIGTERM, &(struct sigaction){.sa_handler = stop, .sa_flags = SA_RESTART}, NULL);
    sigaction(SIGINT, &(struct sigaction){.sa_handler = stop, .sa_flags = SA_RESTART}, NULL);
    pct_ints listeners = {0};
    bool ok = start_listening(&listeners, address, error);
    while (ok && !must_stop) {
        struct pollfd polled[MOST_CLIENTS + MOST_LISTENERS] = {{0}};
        for (int i = 0; i < listeners.count; i++)
            polled[MOST_CLIENTS + i] = (struct pollfd){.fd = listeners.at[i], .events = POLLIN};
        for (int i = 0; i < MOST_CLIENTS; i++)
            polled[i] =
                (struct pollfd){clients[i].descriptor,
                                has_backlog(&clients[i]) || clients[i].next < clients[i].count ? POLLOUT : POLLIN};
        poll(polled, MOST_CLIENTS + listeners.count,
             500); /* It wakes now and then, in case a signal came just before. */
        for (int i = 0; ok && i < MOST_CLIENTS; i++)
            ok = !polled[i].revents || attend(server, &clients[i]);
        for (int i = 0; i < listeners.count; i++)
            if (polled[MOST_CLIENTS + i].revents)
                admit(clients, listeners.at[i]);
    }
    for (int i = 0; i < MOST_CLIENTS; i++)
        drop(&clients[i]);
    for (int i = 0; i < listeners.count; i++)
        close(listeners.at[i]);
    PCT_FREE(listeners);
    free(clients);
    return ok;
}
