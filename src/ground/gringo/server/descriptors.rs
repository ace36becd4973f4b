//! Sends the two sockets of a job to another process.
#![allow(unsafe_code)]

use std::io;
use std::os::fd::{AsRawFd, FromRawFd, RawFd};
use std::os::unix::net::UnixStream;

type Pair = [RawFd; 2];

const PAIR_BYTES: u32 = size_of::<Pair>() as u32;

/// Calls `transfer` with a message of one byte that has room for a pair.
fn with_message<T>(transfer: impl FnOnce(&mut libc::msghdr) -> T) -> T {
    let (mut byte, mut room) = (0u8, [0u64; 8]);
    let mut vector = libc::iovec { iov_base: (&raw mut byte).cast(), iov_len: 1 };
    // SAFETY: all zeros are an empty message, and the second call only computes a length.
    let (mut message, len) = unsafe { (std::mem::zeroed::<libc::msghdr>(), libc::CMSG_SPACE(PAIR_BYTES)) };
    message.msg_iov = &raw mut vector;
    message.msg_iovlen = 1;
    message.msg_control = room.as_mut_ptr().cast();
    message.msg_controllen = len as _;
    transfer(&mut message)
}

pub(super) fn send(socket: &UnixStream, pair: [&UnixStream; 2]) -> io::Result<()> {
    // SAFETY: the message has room for one header and its pair.
    with_message(|message| unsafe {
        let header = libc::CMSG_FIRSTHDR(message);
        (*header).cmsg_level = libc::SOL_SOCKET;
        (*header).cmsg_type = libc::SCM_RIGHTS;
        (*header).cmsg_len = libc::CMSG_LEN(PAIR_BYTES) as _;
        libc::CMSG_DATA(header).cast::<Pair>().write_unaligned(pair.map(AsRawFd::as_raw_fd));
        while libc::sendmsg(socket.as_raw_fd(), message, libc::MSG_NOSIGNAL) == -1 {
            let error = io::Error::last_os_error();
            if error.kind() != io::ErrorKind::Interrupted {
                return Err(error);
            }
        }
        Ok(())
    })
}

/// Gives nothing once the socket has closed.
pub(super) fn receive(socket: &UnixStream) -> Option<[UnixStream; 2]> {
    // SAFETY: the system has written a whole pair, of descriptors that nothing else owns, unless it flags the
    // message as cut.
    with_message(|message| unsafe {
        let is_whole =
            libc::recvmsg(socket.as_raw_fd(), message, 0) == 1 && message.msg_flags & libc::MSG_CTRUNC == 0;
        let header = libc::CMSG_FIRSTHDR(message);
        (is_whole && !header.is_null()).then(|| {
            let pair = libc::CMSG_DATA(header).cast::<Pair>().read_unaligned();
            pair.map(|descriptor| UnixStream::from_raw_fd(descriptor))
        })
    })
}
