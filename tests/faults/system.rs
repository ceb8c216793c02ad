//! A system that refuses things. These functions take the place of the C library's in the whole
//! process, the driver included.

use std::ffi::{c_int, c_void};
use std::sync::atomic::{AtomicBool, AtomicI64, Ordering::Relaxed};

/// Heap blocks below this size never fail.
const LARGE: usize = 256 << 10;

/// How many more large blocks, mappings and threads are granted.
static GRANTS_LEFT: AtomicI64 = AtomicI64::new(i64::MAX);
static FORBIDS_CODE: AtomicBool = AtomicBool::new(false);
static MAPPED_BYTES: AtomicI64 = AtomicI64::new(0);

/// Runs `action` with some number of grants, and tells whether it asked for more.
pub fn with_grants<T>(count: i64, action: impl FnOnce() -> T) -> (T, bool) {
    GRANTS_LEFT.store(count, Relaxed);
    (action(), GRANTS_LEFT.swap(i64::MAX, Relaxed) < 0)
}

/// Runs `action` while no memory can be made executable.
pub fn without_executable_memory<T>(action: impl FnOnce() -> T) -> T {
    FORBIDS_CODE.store(true, Relaxed);
    let result = action();
    FORBIDS_CODE.store(false, Relaxed);
    result
}

/// The bytes in mappings, and those that the heap has handed out.
pub fn memory_in_use() -> [i64; 2] {
    let heap = unsafe { libc::mallinfo2() };
    [MAPPED_BYTES.load(Relaxed), (heap.uordblks + heap.hblkhd) as i64]
}

fn refuse<T>(error: c_int, result: T) -> T {
    unsafe { *libc::__errno_location() = error };
    result
}

fn is_granted() -> bool {
    GRANTS_LEFT.fetch_sub(1, Relaxed) > 0
}

fn block(size: usize, allocate: impl FnOnce() -> *mut c_void) -> *mut c_void {
    if size < LARGE || is_granted() {
        allocate()
    } else {
        refuse(libc::ENOMEM, std::ptr::null_mut())
    }
}

unsafe extern "C" {
    fn __libc_malloc(size: usize) -> *mut c_void;
    fn __libc_calloc(count: usize, size: usize) -> *mut c_void;
    fn __libc_realloc(old: *mut c_void, size: usize) -> *mut c_void;
    fn __libc_memalign(alignment: usize, size: usize) -> *mut c_void;
}

#[unsafe(no_mangle)]
unsafe extern "C" fn malloc(size: usize) -> *mut c_void {
    block(size, || unsafe { __libc_malloc(size) })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn calloc(count: usize, size: usize) -> *mut c_void {
    block(count.saturating_mul(size), || unsafe { __libc_calloc(count, size) })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn realloc(old: *mut c_void, size: usize) -> *mut c_void {
    block(size, || unsafe { __libc_realloc(old, size) })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn posix_memalign(out: *mut *mut c_void, alignment: usize, size: usize) -> c_int {
    let new = block(size, || unsafe { __libc_memalign(alignment, size) });
    unsafe { out.write(new) };
    if new.is_null() { libc::ENOMEM } else { 0 }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn mmap64(
    at: *mut c_void,
    size: usize,
    protection: c_int,
    flags: c_int,
    file: c_int,
    offset: i64,
) -> *mut c_void {
    if !is_granted() {
        return refuse(libc::ENOMEM, libc::MAP_FAILED);
    }
    if flags & libc::MAP_FIXED == 0 {
        MAPPED_BYTES.fetch_add(size as i64, Relaxed);
    }
    let [protection, flags, file] = [protection, flags, file].map(i64::from);
    unsafe { libc::syscall(libc::SYS_mmap, at, size, protection, flags, file, offset) as _ }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn mmap(
    at: *mut c_void,
    size: usize,
    protection: c_int,
    flags: c_int,
    file: c_int,
    offset: i64,
) -> *mut c_void {
    unsafe { mmap64(at, size, protection, flags, file, offset) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn munmap(at: *mut c_void, size: usize) -> c_int {
    MAPPED_BYTES.fetch_sub(size as i64, Relaxed);
    unsafe { libc::syscall(libc::SYS_munmap, at, size) as c_int }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn mprotect(at: *mut c_void, size: usize, protection: c_int) -> c_int {
    if protection & libc::PROT_EXEC != 0 && FORBIDS_CODE.load(Relaxed) {
        return refuse(libc::EACCES, -1);
    }
    unsafe { libc::syscall(libc::SYS_mprotect, at, size, i64::from(protection)) as c_int }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn pthread_create(
    thread: usize,
    options: usize,
    run: usize,
    with: usize,
) -> c_int {
    let real = unsafe { libc::dlsym(libc::RTLD_NEXT, c"pthread_create".as_ptr()) };
    let real: unsafe extern "C" fn(usize, usize, usize, usize) -> c_int =
        unsafe { std::mem::transmute(real) };
    if is_granted() { unsafe { real(thread, options, run, with) } } else { libc::EAGAIN }
}
